presentation_sources += files('editor.c', 'interface-edits.c')
