compositor_sources += files('geometry.c', 'timer.c')
