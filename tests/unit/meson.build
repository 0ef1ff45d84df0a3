random_documents = declare_dependency(
  sources: ['../support/random-document.c', '../support/random-edit.c'],
  dependencies: bases,
)

# Each FOLDER/NAME is FOLDER/test-NAME.c, a GLib test program.
unit_tests = {
  'common/blend': [blend, glib],
  'compositor-glue/keyboard': [compositor_keyboard],
  'daemon/ncl/values': [ncl],
  'daemon/presentation/invariants': [random_documents],
  'daemon/supervisor/backoff': [supervisor],
  'players/kit/placement': [player_kit],
  'players/video/interleaving': [network_guard, video_interleaving],
  'protocol/bus/bus': [process],
  'protocol/vocabulary': [vocabulary],
}

# GStreamer outgrows GLib's first table of quarks, whose loss no suppression can name.
environments = {'players/video/interleaving': ['LSAN_OPTIONS=detect_leaks=0']}

foreach name, dependencies : unit_tests
  test(name,
    executable('test-' + fs.name(name), fs.parent(name) / 'test-' + fs.name(name) + '.c',
      dependencies: dependencies),
    env: environments.get(name, []),
    protocol: 'tap',
    timeout: 900,
  )
endforeach
