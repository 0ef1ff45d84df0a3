compositor_sources += files('layer-state.c', 'scene.c', 'wipe.c')
