programs += {
  'name': 'roda-check',
  'sources': files('check.c', 'contents.c', 'excerpt.c', 'focus.c', 'listing.c', 'lua-tokens.c',
    'main.c', 'names.c', 'reach.c', 'scripts.c'),
  'dependencies': [author, dependency('lua5.1', include_type: 'system')],
}
