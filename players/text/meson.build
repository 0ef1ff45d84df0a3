programs += {
  'name': 'roda-player-text',
  'sources': files('anchor.c', 'encoding.c', 'main.c', 'page.c', 'style.c'),
  'dependencies': [
    player_fonts,
    player_kit,
    dependency('pangocairo', version: '>= 1.50', include_type: 'system'),
  ],
}
