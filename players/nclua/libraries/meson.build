nclua_sources += files('loader.c', 'persistent.c', 'sandbox.c', 'settings.c')
