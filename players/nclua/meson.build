programs += {
  'name': 'roda-player-nclua',
  'sources': files('canvas.c', 'canvas-attributes.c', 'canvas-compose.c',
    'canvas-drawing.c', 'canvas-text.c', 'edit.c', 'event.c',
    'files.c', 'loader.c', 'log.c', 'main.c', 'metadata.c', 'ncl.c',
    'network.c', 'network-http.c', 'persistent.c', 'plugin.c',
    'raster.c', 'sandbox.c', 'schedule.c', 'script.c', 'settings.c',
    'si.c', 'si-records.c', 'sms.c'),
  'dependencies': [
    image_decoders,
    process,
    dependency('dl'),
    dependency('lua5.1', 'lua-5.1', 'lua51', include_type: 'system'),
    blend,
  ],
}

# Loaded only by the scripts that use them; see plugin.c.
nclua_plugins = {
  'text': {
    'sources': files('plugins/text.c', '../text/font.c'),
    'dependencies': [
      dependency('pangocairo', include_type: 'system'),
      dependency('pangoft2', include_type: 'system'),
    ],
  },
  'network': {
    'sources': files('plugins/http.c', 'plugins/link.c', 'plugins/sockets.c'),
    'dependencies': [network_guard, dependency('libsoup-3.0', include_type: 'system')],
  },
}
