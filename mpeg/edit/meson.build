mpeg_sources += files(
  'command.c', 'events.c', 'metadata.c', 'parts.c', 'structures.c',
)
