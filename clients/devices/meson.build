devices_common = declare_dependency(
  link_with: static_library('roda-devices-common', 'attachment.c', 'wire.c', dependencies: process),
  dependencies: [process, dependency('libsoup-3.0', version: '>= 3.2', include_type: 'system')],
)

devices_page = import('gnome').compile_resources('page', 'page/resources.xml', source_dir: 'page')

subdir('join')
subdir('server')
