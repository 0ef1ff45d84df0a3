presentation_sources += files('passive-views.c', 'scene.c')
