nclua_sources += files(
  'edit.c', 'http.c', 'metadata.c', 'ncl.c', 'network.c', 'si-records.c', 'si.c', 'sms.c',
)
