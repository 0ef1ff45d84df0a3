author = declare_dependency(
  link_with: static_library('roda-authoring', 'probe.c', 'request.c', dependencies: [download, supervisor]),
  dependencies: [download, supervisor],
)

programs += {
  'name': 'roda-author',
  'sources': files('chart.c', 'chart-svg.c', 'main.c', 'simulation.c', 'timeline.c', 'trace.c'),
  'dependencies': [author, bases],
}
