presentation_sources += files('scene.c')
