/*
 * The layers. Each has two versions: the one that is shown, and the next, which commits and
 * clients write to. Holding a change back is only a matter of when the next becomes the shown.
 */
#pragma once

#include "compositor-glue/scene/layer-state.h"
#include "compositor-glue/wlroots/shell.h"

/* Layers nested deeper than this are not shown; nor are those in a cycle, or with no parent. */
#define MAX_LAYER_DEPTH 16

typedef struct Layer {
    guint32 id;
    LayerState state;
    Picture *picture;           /* may be NULL */
    GPtrArray *children;        /* the visible ones, back to front; may be NULL */
    const struct Layer *viewed; /* the output that it shows; may be NULL */
} Layer;

Size layer_output_size(const Layer *output);

typedef struct Scene Scene;

/* `changed` says that a client has done something that may matter. */
Scene *scene_new(Shell *shell, void (*changed)(void *data), void *data);
void scene_free(Scene *scene);

/* Makes the layers (a{ua{sv}}) and removals (au) of a commit pending: all of them, or none. */
bool scene_add_pending(Scene *scene, GVariant *layers, GVariant *removed, gint64 now,
                       GError **error);

/* Whether the layers that the pending change leaves visible have the buffers to go with it. */
bool scene_pending_is_ready(Scene *scene);
void scene_apply_pending(Scene *scene);

/* Whether every visible layer has its buffer. */
bool scene_is_complete(Scene *scene);

/*
 * Lets the layers that no pending change names follow their surfaces. Returns whether a surface
 * that is in sight has committed since the last call.
 */
bool scene_follow_surfaces(Scene *scene);

/* Starts what waited for its first frame. Returns the next moment of motion, or RODA_NEVER. */
gint64 scene_begin_frame(Scene *scene, gint64 now);

/* The screen, as a layer with only children. Valid from the start of a frame to the next change. */
const Layer *scene_root(Scene *scene);

/* Likewise, the layer that is this further output, or NULL. */
const Layer *scene_output(Scene *scene, guint32 output);

/* Returns whether any client was waiting for it. */
bool scene_send_frame_done(Scene *scene, gint64 now);
