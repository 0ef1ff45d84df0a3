# Loaded only by the scripts that use them; see script/plugin.h.
nclua_plugins = {
  'text': {
    'sources': files('text.c'),
    'dependencies': [
      player_fonts,
      dependency('pangocairo', include_type: 'system'),
      dependency('pangoft2', include_type: 'system'),
    ],
  },
  'network': {
    'sources': files('http.c', 'link.c', 'sockets.c'),
    'dependencies': [network_guard, dependency('libsoup-3.0', include_type: 'system')],
  },
}
