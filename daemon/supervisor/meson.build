subdir('key-files')
subdir('sandbox')

supervisor = declare_dependency(
  link_with: static_library('roda-supervisor',
    'activity.c', 'backoff.c', 'contract.c', 'health.c', 'peer.c', 'pool.c', 'process.c',
    dependencies: sandbox,
  ),
  dependencies: sandbox,
)
