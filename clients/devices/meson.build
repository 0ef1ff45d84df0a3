devices_common = declare_dependency(
  link_with: static_library('roda-devices-common', 'attachment.c', 'wire.c', dependencies: process),
  dependencies: [process, dependency('libsoup-3.0', version: '>= 3.2', include_type: 'system')],
)

programs += {
  'name': 'roda-devices',
  'sources': files(
    'config.c', 'server/code.c', 'server/feed.c', 'server/frame-guard.c',
    'server/gate.c', 'server/main.c',
    'server/mixer.c', 'server/secret.c', 'server/session.c', 'server/site.c',
  ) + import('gnome').compile_resources('page', 'page/resources.xml', source_dir: 'page'),
  'dependencies': [
    devices_common,
    dependency('libjpeg', include_type: 'system'),
    dependency('libqrencode', include_type: 'system'),
  ],
}

programs += {
  'name': 'roda-join',
  'sources': files('join/folder.c', 'join/inbox.c', 'join/main.c', 'join/parent-clock.c'),
  'dependencies': [devices_common, dependency('gio-unix-2.0', include_type: 'system')],
}
