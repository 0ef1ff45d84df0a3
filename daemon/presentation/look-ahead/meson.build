presentation_sources += files('look-ahead.c')
