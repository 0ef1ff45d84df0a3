programs += {
  'name': 'roda-test-player',
  'sources': files(
    'checks-content.c', 'checks-events.c', 'checks-playing.c', 'checks-service.c', 'main.c',
    'object.c', 'samples.c', 'screen.c', 'tester.c', 'wait.c',
  ) + import('gnome').compile_resources('samples-data', 'samples/resources.xml', source_dir: 'samples'),
  'dependencies': [supervisor, gio],
}
