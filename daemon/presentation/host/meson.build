presentation_sources += files('settings.c')
