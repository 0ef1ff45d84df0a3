presentation_sources += files('app.c', 'interfaces.c', 'removal.c')
