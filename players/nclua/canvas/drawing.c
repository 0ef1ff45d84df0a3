#include "players/nclua/canvas/drawing.h"

#include <math.h>

/* The upvalues of the function that drawPolygon returns. */
enum {
    DRAWER_CANVAS = lua_upvalueindex(1),
    DRAWER_MODE = lua_upvalueindex(2),
    DRAWER_POINTS = lua_upvalueindex(3), /* x, y, x, y...; nil once it is complete */
    DRAWER_ITSELF = lua_upvalueindex(4),
};

static const Sector whole_turn = {0, 360};

static Point check_point(lua_State *lua, int index)
{
    return (Point){canvas_check_coordinate(lua, index), canvas_check_coordinate(lua, index + 1)};
}

static bool check_filled(lua_State *lua)
{
    return luaL_checkoption(lua, 2, NULL, (const char *const[]){"fill", "frame", "arc", NULL}) == 0;
}

static int l_line(lua_State *lua)
{
    Pen pen = canvas_pen(canvas_check(lua, 1));
    raster_polygon(&pen, (Point[]){check_point(lua, 2), check_point(lua, 4)}, 2, POLYGON_OPEN);
    return 0;
}

static int l_rect(lua_State *lua)
{
    Pen pen = canvas_pen(canvas_check(lua, 1));
    raster_rect(&pen, canvas_check_rect(lua, 3), check_filled(lua));
    return 0;
}

static int l_round_rect(lua_State *lua)
{
    Pen pen = canvas_pen(canvas_check(lua, 1));
    RodaSize arc = {canvas_check_coordinate(lua, 7),
                    canvas_check_coordinate(lua, lua_isnoneornil(lua, 8) ? 7 : 8)};
    raster_round(&pen, canvas_check_rect(lua, 3), arc, whole_turn, check_filled(lua));
    return 0;
}

static int l_ellipse(lua_State *lua)
{
    Pen pen = canvas_pen(canvas_check(lua, 1));
    Point centre = check_point(lua, 3);
    RodaRect rect = canvas_check_rect(lua, 3);
    rect.x = centre.x - rect.width / 2;
    rect.y = centre.y - rect.height / 2;
    double start = luaL_optnumber(lua, 7, 0), sweep = luaL_optnumber(lua, 8, start + 360) - start;
    Sector sector = {fmod(fmod(start, 360) + 360, 360),
                     fabs(sweep) >= 360 ? 360 : fmod(sweep + 360, 360)};
    raster_round(&pen, rect, (RodaSize){rect.width, rect.height}, sector, check_filled(lua));
    return 0;
}

static int complete_polygon(lua_State *lua, int count)
{
    Point *points = lua_newuserdata(lua, count * sizeof(Point));
    for (int i = 0; i < count; i++) {
        lua_rawgeti(lua, DRAWER_POINTS, 2 * i + 1);
        lua_rawgeti(lua, DRAWER_POINTS, 2 * i + 2);
        points[i] = check_point(lua, -2);
        lua_pop(lua, 2);
    }
    lua_pushnil(lua);
    lua_replace(lua, DRAWER_POINTS);
    Pen pen = canvas_pen(lua_touserdata(lua, DRAWER_CANVAS));
    raster_polygon(&pen, points, count, (PolygonMode)lua_tointeger(lua, DRAWER_MODE));
    return 0;
}

static int l_drawer(lua_State *lua)
{
    if (lua_isnil(lua, DRAWER_POINTS))
        return luaL_error(lua, "the polygon is already complete");
    int length = (int)lua_objlen(lua, DRAWER_POINTS);
    if (lua_isnoneornil(lua, 1))
        return complete_polygon(lua, length / 2);
    Point point = check_point(lua, 1);
    lua_pushinteger(lua, point.x);
    lua_rawseti(lua, DRAWER_POINTS, length + 1);
    lua_pushinteger(lua, point.y);
    lua_rawseti(lua, DRAWER_POINTS, length + 2);
    lua_pushvalue(lua, DRAWER_ITSELF);
    return 1;
}

static int l_polygon(lua_State *lua)
{
    static const char *const modes[] = {
        [POLYGON_OPEN] = "open", [POLYGON_CLOSED] = "close", [POLYGON_FILLED] = "fill", NULL};
    canvas_check(lua, 1);
    int mode = luaL_checkoption(lua, 2, NULL, modes);
    lua_settop(lua, 1);
    lua_pushinteger(lua, mode);
    lua_newtable(lua);
    lua_pushnil(lua);
    lua_pushcclosure(lua, l_drawer, 4);
    lua_pushvalue(lua, -1);
    lua_setupvalue(lua, -2, 4);
    return 1;
}

static int l_clear(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    Pen pen = canvas_pen(canvas);
    pen.replaces = true;
    pen.clip = canvas_bounds(canvas); /* the clip is for the primitives and compose */
    raster_rect(&pen, lua_isnoneornil(lua, 2) ? pen.clip : canvas_check_rect(lua, 2), true);
    return 0;
}

static int l_pixel(lua_State *lua)
{
    Canvas *canvas = canvas_check(lua, 1);
    Point at = check_point(lua, 2);
    RodaRect place = roda_rect_intersect((RodaRect){at.x, at.y, 1, 1}, canvas_bounds(canvas));
    guint32 outside = 0;
    guint32 *pixel = place.width
                         ? canvas->frame.pixels + (size_t)at.y * canvas->frame.size.width + at.x
                         : &outside;
    if (lua_isnoneornil(lua, 4))
        return canvas_push_channels(lua, raster_unpremultiply(*pixel));
    *pixel = raster_premultiply(canvas_check_channels(lua, 4));
    roda_damage_add(&canvas->damage, place);
    return 0;
}

const luaL_Reg canvas_drawing_methods[] = {
    {"drawLine", l_line},
    {"drawRect", l_rect},
    {"drawRoundRect", l_round_rect},
    {"drawEllipse", l_ellipse},
    {"drawPolygon", l_polygon},
    {"clear", l_clear},
    {"pixel", l_pixel},
    {0},
};
