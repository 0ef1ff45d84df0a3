#include "players/nclua/canvas/module.h"

#include <errno.h>

#include "players/nclua/canvas/attributes.h"
#include "players/nclua/canvas/canvas.h"
#include "players/nclua/canvas/compose.h"
#include "players/nclua/canvas/drawing.h"
#include "players/nclua/canvas/text.h"
#include "players/nclua/script/files.h"
#include "players/shared/images/format.h"
#include "players/shared/images/gif.h"

typedef enum {
    IMAGE_PUSHED,
    IMAGE_UNREADABLE,
    IMAGE_NO_ROOM,
} ImageOutcome;

static void push_picture(lua_State *lua, const RodaFrame *picture)
{
    guint32 *pixels = canvas_push(lua, picture->size)->frame.pixels;
    guint32 alpha = picture->opaque ? 0xff000000 : 0;
    for (size_t i = 0, count = (size_t)picture->size.width * picture->size.height; i < count; i++)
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
    if (!canvas_make_room(lua, picture->size))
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
        return canvas_exceed_quota(lua);
    if (outcome == IMAGE_UNREADABLE) {
        script_tolerate(lua, "cannot load the image %s: %s", lua_tostring(lua, first),
                        lua_tostring(lua, -1));
        canvas_push(lua, (RodaSize){0});
    }
    return 1;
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
    lua_pushcfunction(lua, canvas_collect);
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
