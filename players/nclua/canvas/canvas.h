/* A canvas, and the arguments that its methods have in common. */
#pragma once

#include <pixman.h>

#include "players/nclua/canvas/raster.h"
#include "players/nclua/plugins/text.h"
#include "players/nclua/script/script.h"

#define CANVAS_TYPE "canvas"

/* A Lua userdata, whose environment keeps the strings of `font` alive. */
typedef struct {
    RodaFrame frame;       /* `opaque` is never set */
    pixman_image_t *image; /* over the frame; NULL if that has no pixels */
    bool is_main;
    RodaDamage damage; /* of the main canvas, since the last flush */

    guint32 colour; /* not premultiplied */
    TextFont font;
    RodaRect clip;

    /* How it is composed onto another canvas. */
    RodaRect crop;
    bool flips_across, flips_down;
    int opacity;
    double rotation;
    RodaSize scale;
} Canvas;

static inline RodaRect canvas_bounds(const Canvas *canvas)
{
    return (RodaRect){0, 0, canvas->frame.size.width, canvas->frame.size.height};
}

Canvas *canvas_check(lua_State *lua, int index);
/* Pushes a transparent canvas. */
Canvas *canvas_push(lua_State *lua, RodaSize size);
/* Whether one of that size fits in the quota. May collect garbage. */
bool canvas_make_room(lua_State *lua, RodaSize size);
/* Aborts the object for a canvas that does not, and raises. */
int canvas_exceed_quota(lua_State *lua);
/* The finaliser. */
int canvas_collect(lua_State *lua);
void canvas_flush(lua_State *lua, Canvas *canvas);
Pen canvas_pen(Canvas *canvas);

/* Fractions are rounded down. */
int canvas_check_coordinate(lua_State *lua, int index);
/* Four arguments. A negative width or height reaches back from the corner. */
RodaRect canvas_check_rect(lua_State *lua, int index);
/* Three or four arguments. */
guint32 canvas_check_channels(lua_State *lua, int index);
int canvas_push_channels(lua_State *lua, guint32 colour);
