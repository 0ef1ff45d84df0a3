presentation_sources += files('event.c', 'selection.c', 'variable-changes.c')
