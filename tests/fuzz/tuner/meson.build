broadcast_fuzzing = declare_dependency(sources: files('feed.c'), dependencies: mpeg)

foreach name : ['carousel', 'commands', 'sections']
  harnesses += {'tuner' / name: [broadcast_fuzzing]}
endforeach
