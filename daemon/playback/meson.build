playback = declare_dependency(
  link_with: static_library('roda-playback',
    'nested.c', 'playback.c', 'script-edits.c', 'script-home.c', 'service-information.c',
    dependencies: [bases, display],
  ),
  dependencies: [bases, display],
)

subdir('player')
