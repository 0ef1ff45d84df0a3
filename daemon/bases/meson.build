storage_sources = files('start.c', 'storage.c', 'storage-disk.c', 'storage-plan.c', 'storage-references.c')

bases = declare_dependency(
  link_with: static_library('roda-bases',
    'base-commands.c', 'bases.c', 'channels.c', 'command.c', 'element-commands.c', 'fragment.c', 'load-job.c',
    'scope.c', 'update.c', storage_sources,
    dependencies: download,
  ),
  dependencies: download,
)
