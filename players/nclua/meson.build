nclua_sources = []

# Each uses only those before it.
subdir('plugins')
subdir('script')
subdir('libraries')
subdir('canvas')
subdir('event')

programs += {
  'name': 'roda-player-nclua',
  'sources': nclua_sources + files('main.c'),
  'dependencies': [
    image_decoders,
    process,
    dependency('dl'),
    dependency('lua5.1', 'lua-5.1', 'lua51', include_type: 'system'),
    blend,
  ],
}
