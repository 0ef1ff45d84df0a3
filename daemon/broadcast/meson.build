broadcast = declare_dependency(
  link_with: static_library('roda-broadcast',
    'applications.c', 'broadcast.c', 'channel.c', 'decoder.c', 'edit-queue.c', 'multiplex.c',
    'programme.c', 'stream-playback.c', 'time-bases.c', 'tuner.c',
    dependencies: playback,
  ),
  dependencies: playback,
)
