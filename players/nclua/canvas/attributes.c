#include "players/nclua/canvas/attributes.h"

#include <math.h>

#include "players/nclua/canvas/text.h"

static const struct {
    const char *name;
    guint32 colour;
} colours[] = {
    {"black", 0xff000000},  {"white", 0xffffffff},       {"gray", 0xff808080},
    {"silver", 0xffc0c0c0}, {"red", 0xffff0000},         {"maroon", 0xff800000},
    {"lime", 0xff00ff00},   {"green", 0xff008000},       {"blue", 0xff0000ff},
    {"navy", 0xff000080},   {"yellow", 0xffffff00},      {"olive", 0xff808000},
    {"aqua", 0xff00ffff},   {"teal", 0xff008080},        {"fuchsia", 0xffff00ff},
    {"purple", 0xff800080}, {"transparent", 0x00000000},
};

static bool is_query(lua_State *lua)
{
    return lua_gettop(lua) == 1;
}

/* The formatter, not the script, decides how the main canvas is shown. */
static bool may_change(lua_State *lua, const Canvas *canvas, const char *what)
{
    if (canvas->is_main)
        script_tolerate(lua, "the %s of the main canvas cannot be changed", what);
    return !canvas->is_main;
}

static int push_size(lua_State *lua, RodaSize size)
{
    lua_pushinteger(lua, size.width);
    lua_pushinteger(lua, size.height);
    return 2;
}

static int push_rect(lua_State *lua, RodaRect rect)
{
    return push_size(lua, (RodaSize){rect.x, rect.y}) +
           push_size(lua, (RodaSize){rect.width, rect.height});
}

static int l_size(lua_State *lua)
{
    return push_size(lua, canvas_check(lua, 1)->frame.size);
}

static bool find_colour(lua_State *lua, const char *name, guint32 *colour)
{
    for (size_t i = 0; i < G_N_ELEMENTS(colours); i++) {
        if (g_ascii_strcasecmp(colours[i].name, name) == 0) {
            *colour = colours[i].colour;
            return true;
        }
    }
    return !script_of(lua)->request->strict && canvas_text_plugin(lua)->parse_colour(name, colour);
}

static int l_color(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    if (is_query(lua))
        return canvas_push_channels(lua, canvas->colour);
    if (lua_isnumber(lua, 2))
        canvas->colour = canvas_check_channels(lua, 2);
    else if (!find_colour(lua, luaL_checkstring(lua, 2), &canvas->colour))
        script_tolerate(lua, "there is no colour '%s'", lua_tostring(lua, 2));
    return 0;
}

static int l_clip(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    if (is_query(lua))
        return push_rect(lua, canvas->clip);
    canvas->clip = canvas_check_rect(lua, 2);
    return 0;
}

static int l_crop(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    if (is_query(lua))
        return push_rect(lua, canvas->crop);
    if (may_change(lua, canvas, "crop"))
        canvas->crop = canvas_check_rect(lua, 2);
    return 0;
}

static int l_flip(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    if (is_query(lua)) {
        lua_pushboolean(lua, canvas->flips_across);
        lua_pushboolean(lua, canvas->flips_down);
        return 2;
    }
    if (may_change(lua, canvas, "flip")) {
        canvas->flips_across = lua_toboolean(lua, 2);
        canvas->flips_down = lua_toboolean(lua, 3);
    }
    return 0;
}

static int l_opacity(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    if (is_query(lua)) {
        lua_pushinteger(lua, canvas->opacity);
        return 1;
    }
    int opacity = canvas_check_coordinate(lua, 2);
    if (may_change(lua, canvas, "opacity"))
        canvas->opacity = CLAMP(opacity, 0, 255);
    return 0;
}

static int l_rotation(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    if (is_query(lua)) {
        lua_pushnumber(lua, canvas->rotation);
        return 1;
    }
    double degrees = luaL_checknumber(lua, 2);
    luaL_argcheck(lua,
                  isfinite(degrees) && (!script_of(lua)->request->strict || !fmod(degrees, 90)), 2,
                  "a multiple of 90 expected");
    if (may_change(lua, canvas, "rotation"))
        canvas->rotation = degrees;
    return 0;
}

static int check_side(lua_State *lua, int index)
{
    int side = canvas_check_coordinate(lua, index);
    return CLAMP(side, 0, RODA_MAX_SIDE);
}

static int in_proportion(int side, int other_scaled, int other)
{
    return other ? (int)MIN(round((double)side * other_scaled / other), RODA_MAX_SIDE) : 0;
}

static int l_scale(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    if (is_query(lua))
        return push_size(lua, canvas->scale);
    RodaSize size = canvas->frame.size, scale;
    if (lua_isboolean(lua, 2)) {
        scale.height = check_side(lua, 3);
        scale.width = in_proportion(size.width, scale.height, size.height);
    } else {
        scale.width = check_side(lua, 2);
        scale.height = lua_isboolean(lua, 3) ? in_proportion(size.height, scale.width, size.width)
                                             : check_side(lua, 3);
    }
    if (may_change(lua, canvas, "scale"))
        canvas->scale = scale;
    return 0;
}

const luaL_Reg canvas_attribute_methods[] = {
    {"attrSize", l_size},         {"attrColor", l_color}, {"attrClip", l_clip},
    {"attrCrop", l_crop},         {"attrFlip", l_flip},   {"attrOpacity", l_opacity},
    {"attrRotation", l_rotation}, {"attrScale", l_scale}, {0},
};
