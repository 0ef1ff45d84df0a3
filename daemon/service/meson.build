formatter_sources = files(
  'bus-edits.c', 'bus-objects.c', 'formatter.c', 'layer-keys.c', 'main.c',
  'playback.c', 'playback-nested.c', 'player-calls.c', 'player-download.c', 'player-playback.c',
  'player-record.c', 'player-reports.c', 'player-restart.c',
  'receiver.c', 'script-edits.c', 'script-home.c', 'show.c', 'stage.c', 'stage-compositor.c',
)
formatter_dependencies = [bases, supervisor]

foreach folder : ['broadcast', 'devices', 'system']
  subdir(folder)
endforeach

programs += {
  'name': 'roda-formatter',
  'sources': formatter_sources,
  'dependencies': formatter_dependencies,
}
