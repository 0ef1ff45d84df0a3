interface_tables = custom_target('interfaces',
  input: interface_files,
  output: ['interfaces.c', 'interfaces.h'],
  command: [python, files('generate.py'), '@OUTPUT@', '@INPUT@'],
)

libdbus = dependency('dbus-1', version: '>= 1.14', include_type: 'system')

bus = declare_dependency(
  link_with: static_library('roda-bus',
    'bus.c', 'clients.c', 'loop.c', 'marshal.c', 'object.c', 'options.c', 'paths.c', 'proxy.c',
    'service.c', 'tap.c', 'tree.c', interface_tables,
    dependencies: [vocabulary, libdbus],
  ),
  sources: interface_tables[1],
  dependencies: [vocabulary, libdbus.partial_dependency(link_args: true, links: true)],
)
