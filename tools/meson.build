subdir('author')
subdir('check')
subdir('test-player')
