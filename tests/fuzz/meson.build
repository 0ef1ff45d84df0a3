# Each harness is NAME.c, with its seeds and past findings in NAME/. See `run`.
stand_in = declare_dependency(link_with: static_library('stand-in', 'stand-in.c', dependencies: bases),
  dependencies: bases)
child_functions = ['spawn', 'pid', 'signal', 'is_stopped', 'wait', 'free']
puppet_receiver = declare_dependency(
  sources: 'puppet.c',
  link_args: '-Wl,--wrap=roda_child_' + ',--wrap=roda_child_'.join(child_functions),
  dependencies: [receiver, gio],
)

harnesses = {
  'document': [stand_in],
  'edits': [stand_in],
  'players': [puppet_receiver],
  'values': [ncl],
}

# What each tests, for `./dev test FILTER`. Those of the broadcast formats are not listed.
areas = {
  'document': 'daemon/ncl',
  'edits': 'daemon/bases',
  'players': 'daemon/supervisor',
  'values': 'daemon/ncl',
}

if get_option('tuner').allowed()
  subdir('tuner')
endif

foreach name, dependencies : harnesses
  harness = executable('fuzz-' + name.replace('/', '-'),
    name + '.c', get_option('fuzzers') ? [] : 'replay.c',
    dependencies: dependencies,
    link_args: get_option('fuzzers') ? '-fsanitize=fuzzer' : [],
  )
  if not get_option('fuzzers')
    test(areas.get(name, 'mpeg') / 'fuzz-' + fs.name(name), harness,
      args: meson.current_source_dir() / name, timeout: 300)
  endif
endforeach
