programs += {
  'name': 'roda-devices',
  'sources': files(
    'code.c', 'connection.c', 'feed.c', 'frame-guard.c', 'listener.c', 'main.c', 'mixer.c',
    'secret.c', 'session.c', 'site.c',
  ) + devices_page,
  'dependencies': [
    devices_common,
    devices_config,
    dependency('libjpeg', include_type: 'system'),
    dependency('libqrencode', include_type: 'system'),
  ],
}
