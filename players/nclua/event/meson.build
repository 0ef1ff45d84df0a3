nclua_sources += files(
  'edit.c', 'event.c', 'http.c', 'metadata.c', 'module.c', 'ncl.c', 'network.c', 'si-records.c',
  'si.c', 'sms.c', 'sockets.c',
)
