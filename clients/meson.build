subdir('cli')
foreach feature : ['tuner', 'devices']
  if get_option(feature).allowed()
    subdir(feature)
  endif
endforeach
