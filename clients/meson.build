devices_config = declare_dependency(
  link_with: static_library('roda-devices-config', 'devices-config.c', dependencies: vocabulary),
  dependencies: vocabulary,
)

subdir('cli')
foreach feature : ['tuner', 'devices']
  if get_option(feature).allowed()
    subdir(feature)
  endif
endforeach
