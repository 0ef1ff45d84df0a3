download = declare_dependency(
  link_with: static_library('roda-download', 'download.c', dependencies: [configuration, process]),
  dependencies: [configuration, process],
)

programs += {
  'name': 'roda-fetch',
  'sources': files('http.c', 'main.c'),
  'dependencies': [common, network_guard, dependency('libsoup-3.0', include_type: 'system')],
}
