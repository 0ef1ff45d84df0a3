mpeg_sources += files(
  'decoder.c', 'queue.c', 'references.c',
)
