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

compositor_sources += files(
  'backend.c', 'generic-painter.c', 'input.c', 'keymap.c', 'log.c', 'output.c', 'picture.c',
  'render-target.c', 'screen-global.c', 'shell.c',
)
