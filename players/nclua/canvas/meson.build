nclua_sources += files('attributes.c', 'canvas.c', 'compose.c', 'drawing.c', 'raster.c', 'text.c')
