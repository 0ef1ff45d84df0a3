mpeg_sources += files(
  'biop-writer.c', 'biop.c', 'carousel.c', 'download-writer.c', 'download.c', 'module.c', 'walk.c',
)
