# Of the library's interface, not of Roda; see roda-player.map.
kit_version = '1.0.0'

kit_objects = static_library('roda-kit',
  'damage.c', 'display.c', 'file.c', 'frame.c', 'health.c', 'object.c', 'placement.c',
  'properties.c', 'reports.c', 'run.c', 'service.c', 'surface.c', 'wayland.c', player_shell,
  dependencies: [process, player_wayland],
  pic: true,
)

# The built-in players link it statically: each launch has one library less to load.
player_kit = declare_dependency(
  link_with: kit_objects,
  include_directories: source_root,
  dependencies: [glib, libm],
)

kit_library = shared_library('roda-player',
  link_whole: kit_objects,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'roda-player.map',
  link_depends: 'roda-player.map',
  version: kit_version,
  install: true,
)

# The example has a build of its own. Here it only gets the project's warnings and lint.
executable('roda-player-subtitle', '../../examples/subtitle-player/subtitle-player.c',
  include_directories: source_root,
  link_with: kit_library,
  dependencies: dependency('pangocairo', include_type: 'system'),
)

install_headers('roda-player.h', subdir: 'roda')
install_headers('../../protocol/network-policy.h', subdir: 'roda' / 'protocol')

# Every path is relative to the file itself, so that the installation can be moved.
up_to_prefix = ['..']
foreach folder : get_option('libdir').split('/')
  up_to_prefix += '..'
endforeach
configure_file(
  input: 'roda-player.pc.in',
  output: 'roda-player.pc',
  configuration: {
    'UP_TO_PREFIX': '/'.join(up_to_prefix),
    'INCLUDEDIR': get_option('includedir'),
    'LIBEXECDIR': get_option('libexecdir'),
    'DATADIR': get_option('datadir'),
    'VERSION': kit_version,
  },
  install_dir: get_option('libdir') / 'pkgconfig',
)
