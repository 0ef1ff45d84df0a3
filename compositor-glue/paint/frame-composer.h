/* Keeps a picture of the logical screen up to date, letterboxed in a frame of some size. */
#pragma once

#include "compositor-glue/scene/scene.h"
#include "compositor-glue/wlroots/render-target.h"

typedef struct FrameComposer FrameComposer;

FrameComposer *frame_composer_new(Size screen, Size frame);
void frame_composer_free(FrameComposer *composer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FrameComposer, frame_composer_free)

/* Moves on to this moment. Returns the pixels that differ from the last: all, the first time. */
Region frame_composer_advance(FrameComposer *composer, const Layer *root, gint64 now);

/* Paints `region` of a target of the frame's size. The scene must not have changed in between. */
void frame_composer_paint(FrameComposer *composer, RenderTarget *target, const Region *region);

/* Copies what has been painted into an image of the same size. */
bool frame_composer_read(RenderTarget *target, pixman_image_t *image);
