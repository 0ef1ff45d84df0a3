# wlroots' headers include this one, but do not ship it.
xdg_shell_server_header = custom_target('xdg-shell-protocol.h',
  input: dependency('wayland-protocols').get_variable('pkgdatadir') / 'stable/xdg-shell/xdg-shell.xml',
  output: 'xdg-shell-protocol.h',
  command: [find_program('wayland-scanner'), 'server-header', '@INPUT@', '@OUTPUT@'],
)

wlroots = declare_dependency(
  compile_args: '-DWLR_USE_UNSTABLE',
  sources: xdg_shell_server_header,
  include_directories: include_directories('.', is_system: true),
  dependencies: [
    dependency('wlroots', version: ['>= 0.15', '< 0.16'], include_type: 'system'),
    dependency('wayland-server', include_type: 'system'),
  ],
)

compositor_keyboard = declare_dependency(
  sources: files('input/keyboard.c'),
  dependencies: [vocabulary, dependency('xkbcommon', include_type: 'system')],
)

programs += {
  'name': 'roda-compositor',
  'sources': files(
    'base/timer.c', 'capture.c', 'compositor.c',
    'base/geometry.c', 'main.c', 'screenshot.c', 'wayland-loop.c',
    'paint/draw-list.c', 'paint/pixman-painter.c', 'paint/frame-composer.c',
    'scene/layer-state.c', 'scene/scene.c', 'scene/wipe.c',
    'wlroots/render-target.c', 'wlroots/generic-painter.c', 'wlroots/backend.c', 'wlroots/keymap.c',
    'wlroots/input.c', 'wlroots/output.c', 'wlroots/picture.c', 'wlroots/screen-global.c',
    'wlroots/shell.c',
    'input/pointer.c', 'x11/input.c', 'x11/window.c',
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
