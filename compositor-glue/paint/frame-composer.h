/* Keeps a picture of the logical screen up to date, letterboxed in a frame of some size. */
#pragma once

#include "compositor-glue/scene/scene.h"
#include "compositor-glue/wlroots/painter.h"

typedef struct Stage Stage;

Stage *stage_new(Size screen, Size frame);
void stage_free(Stage *stage);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Stage, stage_free)

/* Moves on to this moment. Returns the pixels that differ from the last: all, the first time. */
Region stage_advance(Stage *stage, const Layer *root, gint64 now);

/* Paints `region` of a canvas of the frame's size. The scene must not have changed in between. */
void stage_paint(Stage *stage, Canvas *canvas, const Region *region);
