programs += {
  'name': 'roda',
  'sources': files(
    'author.c', 'buses.c', 'command.c', 'devices.c', '../devices/config.c',
    'document.c', 'edit.c', 'json.c', 'main.c', 'monitor.c',
    'play.c', 'process.c', 'receiver.c', 'remote.c', 'shot.c', 'status.c', 'step.c',
    'trace-file.c', 'tune.c', 'tune-clock.c', 'watch.c',
  ),
  'dependencies': [process, dependency('libpng', version: '>= 1.6', include_type: 'system')],
  'install_dir': bindir,
}

install_data('completion.bash', rename: 'roda',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions')
