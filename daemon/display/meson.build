display = declare_dependency(
  link_with: static_library('roda-display',
    'compositor.c', 'display.c', 'layer-keys.c',
    dependencies: supervisor,
  ),
  dependencies: supervisor,
)
