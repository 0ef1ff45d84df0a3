install_config = configure_file(output: 'install-config.h', configuration: {
  'RODA_VERSION': '"@0@"'.format(meson.project_version()),
  'RODA_BINDIR': '"@0@"'.format(bindir),
  'RODA_LIBEXECDIR': '"@0@"'.format(libexecdir),
  'RODA_DATADIR': '"@0@"'.format(datadir),
})

common = declare_dependency(
  link_with: static_library('roda-common', 'paths.c', 'report.c', 'timer.c', 'write.c',
    dependencies: vocabulary,
  ),
  dependencies: vocabulary,
)

gio = dependency('gio-2.0', include_type: 'system')

network_guard = declare_dependency(
  link_with: static_library('roda-network-guard', 'network-guard.c',
    dependencies: [vocabulary, gio],
  ),
  dependencies: [vocabulary, gio],
)

pixman = dependency('pixman-1', include_type: 'system')

blend = declare_dependency(
  link_with: static_library('roda-blend', 'blend.c',
    include_directories: source_root,
    dependencies: pixman,
  ),
  include_directories: source_root,
  dependencies: pixman,
)

subdir('process')
