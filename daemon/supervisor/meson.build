subdir('sandbox')

supervisor = declare_dependency(
  link_with: static_library('roda-supervisor',
    'activity.c', 'backoff.c', 'conduct.c', 'health.c', 'peer.c',
    'pool.c', 'process.c', 'registry.c', sandbox_sources,
    dependencies: [configuration, process],
  ),
  dependencies: [configuration, process],
)
