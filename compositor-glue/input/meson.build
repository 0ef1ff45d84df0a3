compositor_keyboard = declare_dependency(
  sources: files('keyboard.c'),
  dependencies: [vocabulary, dependency('xkbcommon', include_type: 'system')],
)

compositor_sources += files('pointer.c', 'x11-keymap.c')
