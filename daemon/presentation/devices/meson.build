presentation_sources += files('followed.c', 'follower.c')
