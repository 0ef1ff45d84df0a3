presentation_sources += files('catch-up.c', 'followed.c', 'follower.c')
