subdir('dvb')
subdir('input')

programs += {
  'name': 'roda-tuner',
  'sources': files(
    'applications.c', 'channel.c', 'clock.c', 'editor.c', 'feeds.c', 'main.c', 'selection.c',
    'status-reports.c', 'store.c', 'time-bases.c', 'tuner.c',
  ) + tuner_input_sources,
  'dependencies': [mpeg, process],
}
