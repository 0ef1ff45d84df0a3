subdir('author')
subdir('check')
subdir('test-player')
if get_option('tuner').allowed()
  subdir('pack')
  subdir('unpack')
endif
