libsystemd = dependency('libsystemd', include_type: 'system')

subdir('journal')
subdir('state')

programs += {
  'name': 'roda-formatter',
  'sources': files('main.c', 'notifier.c'),
  'dependencies': [bus_objects, journal, service_state, libsystemd],
}
