webkit = dependency('webkit2gtk-4.1', version: '>= 2.42', include_type: 'system',
  required: get_option('xhtml'))
if not webkit.found()
  subdir_done()
endif

gio_unix = dependency('gio-unix-2.0', include_type: 'system')

programs += {
  'name': 'roda-player-xhtml',
  'sources': files('gateway.c', 'launcher.c'),
  'dependencies': [process, gio_unix, network_guard],
}

programs += {
  'name': 'roda-xhtml-browser',
  'sources': files('areas.c', 'browser.c', 'content.c', 'controller.c', 'dummy-display.c',
    'files.c', 'gateway-client.c', 'log.c', 'page.c', 'picture.c', 'toolkit.c', 'window.c',
  ) + import('gnome').compile_resources('scripts', 'scripts/resources.xml', source_dir: 'scripts'),
  'dependencies': [
    gio_unix,
    player_kit,
    dependency('wayland-server', include_type: 'system'),
    webkit,
  ],
}

# In the same folder of the build tree as the other key files.
optional_players += 'xhtml'
