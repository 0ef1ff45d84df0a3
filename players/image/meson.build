programs += {
  'name': 'roda-player-image',
  'sources': files('job.c', 'main.c'),
  'dependencies': [image_decoders],
}
