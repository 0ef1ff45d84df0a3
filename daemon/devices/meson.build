devices = declare_dependency(
  link_with: static_library('roda-devices',
    'commands.c', 'devices.c', 'following.c', 'join-code.c', 'manifest.c', 'passive-sound.c',
    'remote-reports.c', 'remote.c', 'script-names.c',
    dependencies: player_playback,
  ),
  dependencies: player_playback,
)
