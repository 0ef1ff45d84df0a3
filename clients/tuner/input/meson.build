tuner_input_sources = files(
  'datagrams.c', 'open.c', 'pacer.c', 'rtp.c', 'socket.c', 'stream.c', 'waker.c',
)
