#include "players/nclua/canvas/text.h"

#include <math.h>

#include "players/nclua/script/files.h"
#include "players/nclua/script/plugin.h"
#include "players/nclua/script/utf8.h"

#define FONT_FILES "roda.font-files"

/* In a canvas's environment. */
enum {
    FONT_FACE = 1,
    FONT_STYLE,
    FONT_FAMILY,
};

enum {
    MAX_FONT_SIZE = 1000,
    MAX_FACE_BYTES = 1024,
    MAX_TEXT_BYTES = 64 << 10,
};

const TextPlugin *canvas_text_plugin(lua_State *lua)
{
    static const TextPlugin *plugin;
    if (!plugin)
        plugin = plugin_require(lua, "text");
    return plugin;
}

static bool is_font_file(const char *face)
{
    const char *extension = strrchr(face, '.');
    return extension && (g_ascii_strcasecmp(extension, ".ttf") == 0 ||
                         g_ascii_strcasecmp(extension, ".otf") == 0);
}

/* A face may be one of the application's files (ABNT NBR 15606-2, 10.3.2.3). */
static void push_family(lua_State *lua, const char *face)
{
    if (!is_font_file(face)) {
        g_autofree char *family = utf8_from_script(face, MIN(strlen(face), MAX_FACE_BYTES));
        lua_pushstring(lua, family);
        return;
    }
    luaL_newmetatable(lua, FONT_FILES);
    if (!script_field(lua, -1, face, NULL)) {
        const TextPlugin *plugin = canvas_text_plugin(lua);
        int fd = files_open(script_of(lua)->files, face);
        const char *family = fd >= 0 ? plugin->add_font(fd) : NULL;
        if (!family)
            script_tolerate(lua, "cannot load the font %s", face);
        lua_pushstring(lua, family ? family : "");
        lua_pushvalue(lua, -1);
        lua_setfield(lua, -4, face);
    }
}

/* H.761's styles, and the ways in which scripts say that they want none. */
static const char *check_style(lua_State *lua, int index)
{
    static const char *const styles[] = {"bold",   "italic", "bold-italic", "nil",
                                         "normal", "",       NULL};
    const char *style = lua_isnil(lua, index) ? "" : lua_tostring(lua, index);
    if (!style || !g_strv_contains(styles, style))
        script_tolerate(lua, "a font's style should be bold, italic, bold-italic or nil");
    return style ? style : "";
}

static int l_font(lua_State *lua)
{
    TextFont *font = &canvas_check(lua, 1)->font;
    bool is_query = lua_gettop(lua) == 1;
    lua_settop(lua, 4);
    lua_getfenv(lua, 1);
    int kept = lua_gettop(lua);
    if (is_query) {
        lua_rawgeti(lua, kept, FONT_FACE);
        if (lua_isnil(lua, -1))
            lua_pushstring(lua, font->family);
        lua_pushnumber(lua, font->size);
        lua_rawgeti(lua, kept, FONT_STYLE);
        return 3;
    }
    double size = luaL_optnumber(lua, 3, font->size);
    if (isnan(size) || size <= 0)
        script_tolerate(lua, "a font's size should be positive");
    const char *style = check_style(lua, 4);
    if (!lua_isnil(lua, 2)) {
        push_family(lua, luaL_checkstring(lua, 2));
        const char *family = lua_tostring(lua, -1);
        lua_rawseti(lua, kept, FONT_FAMILY);
        font->family = family;
        lua_pushvalue(lua, 2);
        lua_rawseti(lua, kept, FONT_FACE);
    }
    font->size = size >= 1 ? MIN(size, MAX_FONT_SIZE) : 1;
    font->bold = strcasestr(style, "bold");
    font->italic = strcasestr(style, "italic");
    lua_pushvalue(lua, 4);
    lua_rawseti(lua, kept, FONT_STYLE);
    return 0;
}

static char *check_text(lua_State *lua, int index)
{
    size_t length;
    const char *bytes = luaL_checklstring(lua, index, &length);
    if (length > MAX_TEXT_BYTES)
        for (length = MAX_TEXT_BYTES; length > 0 && (bytes[length] & 0xc0) == 0x80;)
            length--;
    return utf8_from_script(bytes, length);
}

static int l_draw(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    const TextPlugin *plugin = canvas_text_plugin(lua);
    /* The first players had drawText(text, x, y). */
    bool text_first = !lua_isnumber(lua, 2) ||
                      (lua_type(lua, 2) == LUA_TSTRING && lua_type(lua, 4) == LUA_TNUMBER);
    int x = canvas_check_coordinate(lua, 2 + text_first);
    int y = canvas_check_coordinate(lua, 3 + text_first);
    g_autofree char *text = check_text(lua, text_first ? 2 : 4);
    RodaRect clip = canvas_pen(canvas).clip;
    if (clip.width)
        roda_damage_add(&canvas->damage,
                        roda_rect_intersect(clip, plugin->draw(&canvas->font, text, canvas->colour,
                                                               &canvas->frame, clip, x, y)));
    return 0;
}

static int l_measure(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    const TextPlugin *plugin = canvas_text_plugin(lua);
    g_autofree char *text = check_text(lua, lua_gettop(lua) == 4 ? 4 : 2);
    RodaSize size = plugin->measure(&canvas->font, text);
    lua_pushinteger(lua, size.width);
    lua_pushinteger(lua, size.height);
    return 2;
}

const luaL_Reg canvas_text_methods[] = {
    {"attrFont", l_font},
    {"drawText", l_draw},
    {"measureText", l_measure},
    {0},
};
