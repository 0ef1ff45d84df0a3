presentation_sources += files('scheduler.c')
