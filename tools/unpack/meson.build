programs += {
  'name': 'roda-unpack',
  'sources': files(
    'listing.c', 'main.c',
  ),
  'dependencies': [mpeg, process],
}
