make_filters = executable('make-filters', 'make-filters.c',
  c_args: '-D_GNU_SOURCE',
  include_directories: source_root,
  dependencies: dependency('libseccomp', version: '>= 2.5', native: true, include_type: 'system'),
  native: true,
)

filters = custom_target('filters',
  output: 'filters.c',
  command: [make_filters, meson.is_cross_build() ? host_machine.cpu_family() : 'native',
    get_option('b_sanitize')],
  capture: true,
)

# What nearly every program links: the bus, messages, and children with their scratch folders.
process = declare_dependency(
  link_with: static_library('roda-process',
    'broker.c', 'bubblewrap.c', 'child.c', 'command.c', 'confinement.c', 'filter.c', 'landlock.c',
    'scratch.c', 'wrapper.c', filters,
    dependencies: [bus, common],
  ),
  dependencies: [bus, common],
)
