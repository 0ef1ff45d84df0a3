nclua_sources += files(
  'attributions.c', 'connections.c', 'fetch.c', 'files.c', 'handlers.c', 'log.c', 'plugin.c',
  'schedule.c', 'script.c', 'utf8.c',
)
