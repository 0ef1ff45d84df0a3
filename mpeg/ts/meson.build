mpeg_sources += files(
  'crc.c', 'packet.c', 'psi.c', 'section.c', 'writer.c',
)
