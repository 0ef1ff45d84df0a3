compositor_sources = []

# Each uses only those before it.
subdir('base')
subdir('input')
subdir('wlroots')
subdir('scene')
subdir('paint')
subdir('x11')

programs += {
  'name': 'roda-compositor',
  'sources': compositor_sources + files(
    'backend.c', 'capture.c', 'compositor.c', 'main.c', 'screenshot.c', 'wayland-loop.c',
  ),
  'dependencies': [
    process, compositor_keyboard, wlroots,
    blend,
    dependency('wayland-client', include_type: 'system'),
    dependency('xcb', include_type: 'system'),
    dependency('xcb-shm', include_type: 'system'),
    dependency('xcb-xkb', include_type: 'system'),
    dependency('xkbcommon-x11', include_type: 'system'),
  ],
}
