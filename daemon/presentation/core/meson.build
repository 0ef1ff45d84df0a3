presentation_sources += files(
  'animation.c', 'assessment.c', 'attribution.c', 'cascade.c', 'clip.c', 'composite.c', 'delay.c',
  'imperative.c', 'link.c', 'media.c', 'nested.c', 'node.c', 'target.c', 'time-base.c',
  'timeline.c',
)
