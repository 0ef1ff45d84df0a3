player_playback = declare_dependency(
  link_with: static_library('roda-player-playback',
    'calls.c', 'download.c', 'player-playback.c', 'record.c', 'reports.c', 'restart.c',
    dependencies: playback,
  ),
  dependencies: playback,
)
