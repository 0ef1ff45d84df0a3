configuration = declare_dependency(
  link_with: static_library('roda-configuration', 'configuration.c', dependencies: presentation),
  dependencies: presentation,
)
