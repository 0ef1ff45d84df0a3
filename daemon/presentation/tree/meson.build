presentation_sources += files('app.c')
