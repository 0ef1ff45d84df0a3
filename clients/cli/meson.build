programs += {
  'name': 'roda',
  'sources': files(
    'author.c', 'buses.c', 'command.c', 'devices-process.c', 'document.c', 'edit.c', 'json.c',
    'main.c', 'monitor.c', 'play.c', 'process.c', 'receiver.c', 'remote.c', 'shot.c', 'source.c',
    'status.c', 'step.c', 'trace-file.c', 'tune-clock.c', 'tune.c', 'usage.c', 'watch.c',
  ),
  'dependencies': [
    devices_config,
    process,
    dependency('libpng', version: '>= 1.6', include_type: 'system'),
  ],
  'install_dir': bindir,
}

install_data('completion.bash', rename: 'roda',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions')
