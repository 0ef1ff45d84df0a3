bus_objects = declare_dependency(
  link_with: static_library('roda-bus-objects',
    'device1.c', 'devices1.c', 'edits.c', 'formatter.c', 'objects.c',
    dependencies: receiver,
  ),
  dependencies: receiver,
)
