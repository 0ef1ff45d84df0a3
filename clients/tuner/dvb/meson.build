dvb_gstreamer = dependency('gstreamer-1.0', include_type: 'system')
programs += {
  'name': 'roda-dvb',
  'sources': files('main.c'),
  'dependencies': [process, dvb_gstreamer, declare_dependency(
    compile_args: '-DGSTREAMER_PLUGINS="@0@"'.format(dvb_gstreamer.get_variable('pluginsdir')),
  )],
}
