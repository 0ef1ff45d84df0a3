programs += {
  'name': 'roda-join',
  'sources': files(
    'command-queue.c', 'folder.c', 'main.c', 'parent-clock.c',
  ),
  'dependencies': [devices_common, dependency('gio-unix-2.0', include_type: 'system')],
}
