# The formats of a broadcast, read and written. Only folder.c does any I/O.
mpeg_sources = files('file-tree.c', 'folder.c', 'warnings.c')

# Each of these uses only this folder's own files and the folders before it.
subdir('ts')
subdir('si')
subdir('dsmcc')
subdir('edit')
subdir('decoder')

mpeg_dependencies = [vocabulary, dependency('zlib', include_type: 'system')]
mpeg = declare_dependency(
  link_with: static_library('roda-mpeg', mpeg_sources, dependencies: mpeg_dependencies),
  dependencies: mpeg_dependencies,
)
