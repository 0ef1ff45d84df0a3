mpeg_sources += files(
  'command-writer.c', 'command.c', 'events.c', 'metadata.c', 'parts.c', 'structures.c',
)
