presentation_sources += files(
  'content.c', 'effect.c', 'mirror.c', 'player-sync.c', 'player-values.c',
)
