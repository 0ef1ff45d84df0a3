receiver = declare_dependency(
  link_with: static_library('roda-receiver',
    'live-host.c', 'overlays.c', 'receiver.c', 'second-screens.c',
    dependencies: [broadcast, devices],
  ),
  dependencies: [broadcast, devices],
)
