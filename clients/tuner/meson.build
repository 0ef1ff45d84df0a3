# Packets, sections and the tables that every stream has. No I/O.
transport = declare_dependency(
  link_with: static_library('roda-transport',
    'ts/crc.c', 'ts/packet.c', 'ts/psi.c', 'ts/section.c',
    dependencies: vocabulary,
  ),
  dependencies: vocabulary,
)

zlib = dependency('zlib', include_type: 'system')

# From sections to services, applications, files and commands. No I/O.
decoding = declare_dependency(
  link_with: static_library('roda-decoding',
    'decoder.c', 'file-tree.c', 'notes.c',
    'dsmcc/biop.c', 'dsmcc/carousel.c', 'dsmcc/download.c', 'dsmcc/module.c', 'dsmcc/walk.c',
    'edit/command.c', 'edit/events.c', 'edit/metadata.c', 'edit/parts.c', 'edit/queue.c',
    'edit/references.c', 'edit/structures.c',
    'si/ait.c', 'si/event-record.c', 'si/guide.c', 'si/multiplex.c', 'si/record.c',
    'si/service-records.c', 'si/text.c',
    dependencies: [transport, zlib],
  ),
  dependencies: [transport, zlib],
)

programs += {
  'name': 'roda-unpack',
  'sources': files('folder.c', 'unpack/listing.c', 'unpack/main.c'),
  'dependencies': [decoding, process],
}

programs += {
  'name': 'roda-tuner',
  'sources': files(
    'folder.c',
    'input/datagrams.c', 'input/input.c', 'input/pacer.c', 'input/rtp.c', 'input/socket.c',
    'input/stream.c', 'input/waker.c',
    'receive/applications.c', 'receive/bulletins.c', 'receive/channel.c', 'receive/clock.c',
    'receive/editor.c', 'receive/feeds.c', 'receive/main.c', 'receive/selection.c',
    'receive/store.c', 'receive/time-bases.c', 'receive/tuner.c',
  ),
  'dependencies': [decoding, process],
}

dvb_gstreamer = dependency('gstreamer-1.0', include_type: 'system')
programs += {
  'name': 'roda-dvb',
  'sources': files('input/dvb.c'),
  'dependencies': [process, dvb_gstreamer, declare_dependency(
    compile_args: '-DGSTREAMER_PLUGINS="@0@"'.format(dvb_gstreamer.get_variable('pluginsdir')),
  )],
}

subdir('pack')
