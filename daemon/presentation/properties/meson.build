presentation_sources += files(
  'animated-value.c', 'device-class.c', 'layout.c', 'properties.c', 'rules.c', 'variables.c',
)
