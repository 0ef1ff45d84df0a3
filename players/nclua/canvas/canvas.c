/*
 * A canvas's life. Its pixels are outside Lua's heap, so the collector would never hurry for them:
 * they are counted here, and a collection is forced whenever they have doubled.
 */
#include "players/nclua/canvas/module.h"

#include <errno.h>
#include <math.h>

#include "players/nclua/canvas/canvas.h"
#include "players/nclua/script/files.h"
#include "players/shared/images/decode.h"
#include "players/shared/images/gif.h"

enum {
    COLLECTION_SLACK_MIB = 16,
};

typedef enum {
    IMAGE_PUSHED,
    IMAGE_UNREADABLE,
    IMAGE_NO_ROOM,
} ImageOutcome;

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

static bool make_room(lua_State *lua, RodaSize size)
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

static int exceed(lua_State *lua)
{
    return script_exceed(lua, QUOTA_CANVAS_MIB, "MiB of canvases");
}

Canvas *canvas_push(lua_State *lua, RodaSize size)
{
    if (!make_room(lua, size))
        exceed(lua);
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
            exceed(lua);
        canvas->frame.pixels = pixman_image_get_data(canvas->image);
    }
    canvas->frame.size = size;
    script_of(lua)->canvas_bytes += byte_count(size);
    return canvas;
}

static int l_collect(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    script_of(lua)->canvas_bytes -= byte_count(canvas->frame.size);
    g_clear_pointer(&canvas->image, pixman_image_unref);
    canvas->frame = (RodaFrame){0};
    return 0;
}

static void push_picture(lua_State *lua, const RodaFrame *picture)
{
    guint32 *pixels = canvas_push(lua, picture->size)->frame.pixels;
    guint32 alpha = picture->opaque ? 0xff000000 : 0;
    for (size_t i = 0, count = byte_count(picture->size) / sizeof *pixels; i < count; i++)
        pixels[i] = picture->pixels[i] | alpha;
}

/* Pushes a canvas or, on failure, the cause. Leaves a lack of room for the caller to raise. */
static ImageOutcome push_image(lua_State *lua, const char *name)
{
    g_auto(Descriptor) fd = files_open(script_of(lua)->files, name);
    if (fd < 0) {
        lua_pushstring(lua, g_strerror(errno));
        return IMAGE_UNREADABLE;
    }
    g_autoptr(GError) error = NULL;
    const ImageFormat *format = image_sniff(fd, &error);
    ImageRequest request = {fd, "", {RODA_MAX_BOX_SIDE, RODA_MAX_BOX_SIDE}, RODA_FIT_HIDDEN};
    g_autoptr(Gif) gif = format && !format->decode ? gif_new(fd, &error) : NULL;
    g_autoptr(RodaFrame) decoded =
        format && format->decode ? format->decode(&request, &(RodaSize){0}, &error) : NULL;
    const RodaFrame *picture = gif ? gif_picture(gif) : decoded;
    if (!picture) {
        lua_pushstring(lua, error->message);
        return IMAGE_UNREADABLE;
    }
    if (!make_room(lua, picture->size))
        return IMAGE_NO_ROOM;
    push_picture(lua, picture);
    return IMAGE_PUSHED;
}

static int l_new(lua_State *lua)
{
    int first = lua_isuserdata(lua, 1) ? 2 : 1; /* also canvas.new(...) */
    if (!lua_isnoneornil(lua, first + 1) && lua_isnumber(lua, first)) {
        int width = canvas_check_coordinate(lua, first);
        int height = canvas_check_coordinate(lua, first + 1);
        canvas_push(lua, (RodaSize){MAX(width, 0), MAX(height, 0)});
        return 1;
    }
    ImageOutcome outcome = push_image(lua, luaL_checkstring(lua, first));
    if (outcome == IMAGE_NO_ROOM)
        return exceed(lua);
    if (outcome == IMAGE_UNREADABLE) {
        script_tolerate(lua, "cannot load the image %s: %s", lua_tostring(lua, first),
                        lua_tostring(lua, -1));
        canvas_push(lua, (RodaSize){0});
    }
    return 1;
}

void canvas_flush(lua_State *lua, Canvas *canvas)
{
    if (canvas->is_main && canvas->damage.count)
        roda_object_update(script_of(lua)->object, &canvas->frame, &canvas->damage);
    canvas->damage.count = 0;
}

static int l_flush(lua_State *lua)
{
    canvas_flush(lua, canvas_check(lua, 1));
    return 0;
}

void canvas_open(lua_State *lua)
{
    static const luaL_Reg methods[] = {
        {"new", l_new}, {"flush", l_flush}, {"compose", canvas_compose}, {0}};
    luaL_newmetatable(lua, CANVAS_TYPE);
    lua_pushcfunction(lua, l_collect);
    lua_setfield(lua, -2, "__gc");
    script_set_text(lua, "__metatable", "protected");
    lua_newtable(lua);
    luaL_register(lua, NULL, methods);
    luaL_register(lua, NULL, canvas_attribute_methods);
    luaL_register(lua, NULL, canvas_drawing_methods);
    luaL_register(lua, NULL, canvas_text_methods);
    lua_setfield(lua, -2, "__index");
    lua_pop(lua, 1);

    Script *script = script_of(lua);
    script->canvas_size = roda_object_await_box(script->object);
    /* With no region it is nil by the standard, yet scripts use it without looking. */
    if (!script->canvas_size.width && script->request->strict)
        return;
    canvas_push(lua, script->canvas_size)->is_main = true;
    script_publish(lua, "canvas");
}
