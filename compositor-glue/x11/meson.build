compositor_sources += files('input.c', 'window.c')
