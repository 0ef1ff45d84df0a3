presentation_sources = files(
  'cascade-finish.c', 'device-host.c', 'editing.c', 'presentation.c', 'reports.c',
)

# Each folder uses only those before it, and the files here use them all.
foreach folder : [
  'host', 'model', 'properties', 'content', 'scene', 'events', 'input', 'core', 'tree',
  'look-ahead', 'editing', 'devices',
]
  subdir(folder)
endforeach

presentation = declare_dependency(
  link_with: static_library('roda-presentation', presentation_sources, dependencies: ncl),
  dependencies: ncl,
)
