mpeg_sources += files(
  'ait.c', 'event-record.c', 'guide.c', 'multiplex.c', 'record.c', 'service-records.c', 'text.c',
)
