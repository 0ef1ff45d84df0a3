compositor_sources += files('draw-list.c', 'frame-composer.c', 'pixman-painter.c')
