player_fonts = declare_dependency(sources: files('font.c'))
