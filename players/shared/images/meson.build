image_basics = declare_dependency(
  link_with: static_library('roda-image', 'decode.c', 'pixels.c', 'progress.c',
    dependencies: player_kit,
  ),
  dependencies: player_kit,
)

image_decoders = declare_dependency(
  link_with: static_library('roda-image-decoders',
    'external.c', 'format.c', 'gif.c', 'jpeg-decoder.c', 'png-decoder.c',
    dependencies: [
      image_basics,
      dependency('libpng', include_type: 'system'),
      dependency('libjpeg', include_type: 'system'),
      cc.find_library('gif', has_headers: 'gif_lib.h'),
    ],
  ),
  dependencies: image_basics,
)

programs += {
  'name': 'roda-image-renderer',
  'sources': files('renderer.c'),
  'dependencies': [image_basics, dependency('librsvg-2.0', version: '>= 2.52', include_type: 'system')],
}
