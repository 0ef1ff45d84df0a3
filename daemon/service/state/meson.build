service_state = declare_dependency(
  link_with: static_library('roda-service-state',
    'crashes.c', 'names.c', 'residents.c', 'restore.c', 'saved-state.c', 'tracker.c',
    dependencies: receiver,
  ),
  dependencies: receiver,
)
