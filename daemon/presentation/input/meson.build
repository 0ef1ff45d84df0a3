presentation_sources += files('focus.c', 'input.c')
