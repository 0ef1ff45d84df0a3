journal = declare_dependency(
  link_with: static_library('roda-journal',
    'journal.c', 'log-limits.c', 'log-relay.c',
    dependencies: [common, libsystemd],
  ),
  dependencies: [common, libsystemd],
)
