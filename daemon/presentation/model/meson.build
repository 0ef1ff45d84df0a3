presentation_sources += files('dirty.c', 'scheduler.c')
