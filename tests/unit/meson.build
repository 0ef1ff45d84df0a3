random_documents = declare_dependency(
  sources: ['random-document.c', 'random-edit.c'],
  dependencies: bases,
)

# Each is test-NAME.c, a GLib test program.
unit_tests = {
  'blend': [blend, glib],
  'bus': [process],
  'compositor-keyboard': [compositor_keyboard],
  'ncl-values': [ncl],
  'player-interleaving': [network_guard, video_interleaving],
  'player-placement': [player_kit],
  'presentation': [random_documents],
  'supervisor': [supervisor],
  'vocabulary': [vocabulary],
}

# GStreamer outgrows GLib's first table of quarks, whose loss no suppression can name.
environments = {'player-interleaving': ['LSAN_OPTIONS=detect_leaks=0']}

foreach name, dependencies : unit_tests
  test(name,
    executable('test-' + name, 'test-' + name + '.c', dependencies: dependencies),
    env: environments.get(name, []),
    protocol: 'tap',
    timeout: 300,
  )
endforeach
