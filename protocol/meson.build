# Words and formats that every process agrees on. No I/O and no D-Bus.
vocabulary = declare_dependency(
  link_with: static_library('roda-vocabulary',
    'edit-commands.c', 'escape.c', 'event-line.c', 'keys.c', 'network-policy.c', 'screen-size.c',
    'script-files.c', 'time-value.c', 'transition-names.c',
    include_directories: source_root,
    dependencies: [glib, libm],
  ),
  include_directories: source_root,
  dependencies: [glib, libm],
)

interface_files = files('tv.roda.Base1.xml', 'tv.roda.Channel1.xml',
  'tv.roda.Device1.xml', 'tv.roda.Devices1.xml', 'tv.roda.Display1.xml', 'tv.roda.Document1.xml',
  'tv.roda.Formatter1.xml', 'tv.roda.Media1.xml', 'tv.roda.Player1.xml', 'tv.roda.Process1.xml',
  'tv.roda.Sms1.xml')
install_data(interface_files, install_dir: get_option('datadir') / 'dbus-1' / 'interfaces')

subdir('bus')
