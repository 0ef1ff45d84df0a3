nclua_sources += files('files.c', 'handlers.c', 'log.c', 'plugin.c', 'schedule.c', 'script.c')
