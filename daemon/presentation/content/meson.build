presentation_sources += files(
  'content.c', 'effect.c', 'mirror.c', 'player-calls.c', 'player-sync.c', 'player-values.c',
  'timeline-positions.c',
)
