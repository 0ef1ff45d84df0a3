compositor_sources += files('geometry.c')
