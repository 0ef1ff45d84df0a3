presentation_sources += files('host.c', 'settings.c')
