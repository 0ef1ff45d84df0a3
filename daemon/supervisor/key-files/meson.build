key_files = declare_dependency(
  link_with: static_library('roda-key-files',
    'registry.c', 'rights.c',
    dependencies: configuration,
  ),
  dependencies: configuration,
)
