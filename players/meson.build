player_wayland = dependency('wayland-client', include_type: 'system')
player_scanner = find_program(
  dependency('wayland-scanner', native: true).get_variable('wayland_scanner'))
player_shell_xml = (dependency('wayland-protocols').get_variable('pkgdatadir')
  / 'stable' / 'xdg-shell' / 'xdg-shell.xml')

player_shell = []
foreach output, mode : {'xdg-shell-client.h': 'client-header', 'xdg-shell.c': 'private-code'}
  player_shell += custom_target('player-' + output,
    input: player_shell_xml,
    output: output,
    command: [player_scanner, mode, '@INPUT@', '@OUTPUT@'],
  )
endforeach

optional_players = []

subdir('kit')
subdir('shared')
subdir('image')
subdir('text')
subdir('video')
subdir('nclua')
subdir('xhtml')

# What follows is made in this folder of the build tree, where Roda looks when it is not installed.
foreach name, plugin : nclua_plugins
  shared_module('nclua-' + name, plugin['sources'],
    name_prefix: '',
    include_directories: source_root,
    dependencies: plugin['dependencies'],
    install: true,
    install_dir: libexecdir,
  )
endforeach

bus_names = {'image': 'Image', 'nclua': 'NCLua', 'text': 'Text', 'video': 'Video', 'xhtml': 'XHTML'}

foreach name : ['image', 'nclua', 'text', 'video'] + optional_players
  bus_name = 'tv.roda.Player.' + bus_names[name]
  configure_file(
    input: 'kit' / 'player.service.in',
    output: bus_name + '.service',
    configuration: {'NAME': bus_name, 'PROGRAM': libexecdir / 'roda-player-' + name},
    install_dir: get_option('datadir') / 'dbus-1' / 'services',
  )
  fs.copyfile(name / name + '.player', install: true, install_dir: datadir / 'players')
endforeach
