tuner_input_sources = files(
  'datagrams.c', 'loop-source.c', 'open.c', 'pacer.c', 'rtp.c', 'socket.c', 'stream.c',
)
