nclua_sources += files(
  'attributes.c', 'canvas.c', 'compose.c', 'drawing.c', 'module.c', 'raster.c', 'text.c',
)
