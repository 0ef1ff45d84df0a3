programs += {
  'name': 'roda-test-player',
  'sources': files('main.c', 'object.c', 'points-content.c', 'points-events.c', 'points-playing.c',
    'points-service.c', 'samples.c', 'screen.c', 'trial.c', 'wait.c',
  ) + import('gnome').compile_resources('samples-data', 'samples/resources.xml', source_dir: 'samples'),
  'dependencies': [supervisor, gio],
}
