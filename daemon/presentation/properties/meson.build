presentation_sources += files('device-class.c', 'layout.c', 'properties.c')
