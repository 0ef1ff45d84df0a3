programs += {
  'name': 'roda-pack',
  'sources': files(
    'application.c', 'carousel.c', 'commands.c', 'folder.c', 'guide.c', 'main.c', 'multiplex.c',
    'options.c', 'output.c', 'plan.c', 'playout.c', 'programme.c', 'progress.c', 'script.c',
    'signalling.c', 'time-bases.c',
  ),
  'dependencies': [mpeg, ncl, libxml2],
}
