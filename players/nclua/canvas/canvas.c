/*
 * A canvas's life. Its pixels are outside Lua's heap, so the collector would never hurry for them:
 * they are counted here, and a collection is forced whenever they have doubled.
 */
#include "players/nclua/canvas/canvas.h"

#include <math.h>

enum {
    COLLECTION_SLACK_MIB = 16,
};

Canvas *canvas_check(lua_State *lua, int index)
{
    return luaL_checkudata(lua, index, CANVAS_TYPE);
}

int canvas_check_coordinate(lua_State *lua, int index)
{
    lua_Number number = floor(luaL_checknumber(lua, index));
    return isnan(number) ? 0 : (int)CLAMP(number, -RASTER_RANGE, RASTER_RANGE);
}

RodaRect canvas_check_rect(lua_State *lua, int index)
{
    int x = canvas_check_coordinate(lua, index), y = canvas_check_coordinate(lua, index + 1);
    int width = canvas_check_coordinate(lua, index + 2);
    int height = canvas_check_coordinate(lua, index + 3);
    return (RodaRect){x + MIN(width, 0), y + MIN(height, 0), ABS(width), ABS(height)};
}

guint32 canvas_check_channels(lua_State *lua, int index)
{
    guint32 colour = 0;
    for (int i = 0; i < 4; i++) {
        int channel = i == 3 && lua_isnoneornil(lua, index + i)
                          ? 255
                          : canvas_check_coordinate(lua, index + i);
        colour = colour << 8 | CLAMP(channel, 0, 255);
    }
    return colour >> 8 | colour << 24;
}

int canvas_push_channels(lua_State *lua, guint32 colour)
{
    for (int shift = 16; shift >= 0; shift -= 8)
        lua_pushinteger(lua, colour >> shift & 0xff);
    lua_pushinteger(lua, colour >> 24);
    return 4;
}

Pen canvas_pen(Canvas *canvas)
{
    return (Pen){&canvas->frame, roda_rect_intersect(canvas->clip, canvas_bounds(canvas)),
                 raster_premultiply(canvas->colour), .damage = &canvas->damage};
}

static size_t byte_count(RodaSize size)
{
    return (size_t)size.width * size.height * sizeof(guint32);
}

bool canvas_make_room(lua_State *lua, RodaSize size)
{
    Script *script = script_of(lua);
    if (size.width > RODA_MAX_SIDE || size.height > RODA_MAX_SIDE)
        return false;
    if (script->canvas_bytes + byte_count(size) > script->collect_canvases_at) {
        if (script->canvas_bytes)
            lua_gc(lua, LUA_GCCOLLECT, 0);
        script->collect_canvases_at =
            MIN(2 * (script->canvas_bytes + byte_count(size)) + MIB(COLLECTION_SLACK_MIB),
                MIB(QUOTA_CANVAS_MIB));
    }
    return script->canvas_bytes + byte_count(size) <= MIB(QUOTA_CANVAS_MIB);
}

int canvas_exceed_quota(lua_State *lua)
{
    return script_exceed(lua, QUOTA_CANVAS_MIB, "MiB of canvases");
}

Canvas *canvas_push(lua_State *lua, RodaSize size)
{
    if (!canvas_make_room(lua, size))
        canvas_exceed_quota(lua);
    RodaRect all = {0, 0, size.width, size.height};
    Canvas *canvas = lua_newuserdata(lua, sizeof(Canvas));
    *canvas = (Canvas){
        .colour = 0xff000000,
        .font = {"Tiresias", 18},
        .clip = all,
        .crop = all,
        .opacity = 255,
        .scale = size,
    };
    luaL_getmetatable(lua, CANVAS_TYPE);
    lua_setmetatable(lua, -2);
    lua_newtable(lua);
    lua_setfenv(lua, -2);
    if (byte_count(size)) {
        canvas->image = pixman_image_create_bits(PIXMAN_a8r8g8b8, size.width, size.height, NULL, 0);
        if (!canvas->image)
            canvas_exceed_quota(lua);
        canvas->frame.pixels = pixman_image_get_data(canvas->image);
    }
    canvas->frame.size = size;
    script_of(lua)->canvas_bytes += byte_count(size);
    return canvas;
}

int canvas_collect(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    script_of(lua)->canvas_bytes -= byte_count(canvas->frame.size);
    g_clear_pointer(&canvas->image, pixman_image_unref);
    canvas->frame = (RodaFrame){0};
    return 0;
}

void canvas_flush(lua_State *lua, Canvas *canvas)
{
    if (canvas->is_main && canvas->damage.count)
        roda_object_update(script_of(lua)->object, &canvas->frame, &canvas->damage);
    canvas->damage.count = 0;
}
