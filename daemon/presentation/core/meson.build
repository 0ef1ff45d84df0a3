presentation_sources += files(
  'animation.c', 'assessment.c', 'attribution.c', 'cascade.c', 'clip.c', 'composite.c', 'delay.c',
  'device-wait.c', 'firing.c', 'link.c', 'media.c', 'nested.c', 'node.c', 'target.c',
  'time-base.c', 'timeline.c',
)
