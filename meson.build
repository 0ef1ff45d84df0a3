project('roda', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
fs = import('fs')
python = find_program('python3')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_USE_STRUCTURED',
  cc.get_supported_arguments(
    '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wvla',
  ),
  language: 'c',
)

glib = dependency('glib-2.0', version: '>= 2.74', include_type: 'system')
libm = cc.find_library('m')

# Headers are included by their path from here, so every include names its layer.
source_root = include_directories('.')

bindir = get_option('prefix') / get_option('bindir')
libexecdir = get_option('prefix') / get_option('libexecdir') / 'roda'
datadir = get_option('prefix') / get_option('datadir') / 'roda'

# Each folder lists its programs here. They are linked in the top of the build tree, side by
# side, so that `build/roda` finds the others without being installed.
programs = []

subdir('protocol')
subdir('common')
if get_option('tuner').allowed()
  subdir('mpeg')
endif
subdir('daemon')
subdir('compositor-glue')
subdir('players')
subdir('clients')
subdir('tools')

executables = {}
foreach program : programs
  executables += {program['name']: executable(program['name'], program['sources'],
    dependencies: program['dependencies'],
    install: true,
    install_dir: program.get('install_dir', libexecdir),
  )}
endforeach

subdir('systemd')
subdir('docs/man')

subdir('tests')
