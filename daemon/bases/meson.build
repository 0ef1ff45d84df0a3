bases = declare_dependency(
  link_with: static_library('roda-bases',
    'base-commands.c', 'bases.c', 'channels.c', 'command.c', 'element-commands.c', 'fragment.c',
    'load-job.c', 'scope.c', 'start.c', 'storage-disk.c', 'storage-plan.c', 'storage-references.c',
    'storage.c', 'update.c',
    dependencies: download,
  ),
  dependencies: download,
)
