#include "daemon/presentation/input/input.h"

#include <math.h>

#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/events/selection.h"
#include "daemon/presentation/input/focus.h"
#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"

static const NclKeyword moves[] = {
    {"CURSOR_LEFT", NCL_PROP_MOVE_LEFT},
    {"CURSOR_RIGHT", NCL_PROP_MOVE_RIGHT},
    {"CURSOR_UP", NCL_PROP_MOVE_UP},
    {"CURSOR_DOWN", NCL_PROP_MOVE_DOWN},
    {0},
};

typedef struct {
    double x, y;
} Point;

static Point vertex(const GArray *coords, guint index, NclBox box)
{
    const NclLength *lengths = &g_array_index(coords, NclLength, index);
    return (Point){box.x + ncl_length_in_pixels(lengths[0], box.width),
                   box.y + ncl_length_in_pixels(lengths[1], box.height)};
}

/* As in XHTML: a circle, a rectangle or a polygon, from the top left corner of the object. */
static bool is_within(const GArray *coords, NclBox box, Point point)
{
    Point first = vertex(coords, 0, box);
    if (coords->len == 3)
        return hypot(point.x - first.x, point.y - first.y) <=
               ncl_length_in_pixels(g_array_index(coords, NclLength, 2),
                                    fmin(box.width, box.height));
    Point previous = vertex(coords, coords->len - 2, box);
    if (coords->len == 4)
        return (point.x >= first.x) != (point.x >= previous.x) &&
               (point.y >= first.y) != (point.y >= previous.y);
    bool inside = false;
    for (guint i = 0; i < coords->len; i += 2) {
        Point next = vertex(coords, i, box);
        if ((next.y > point.y) != (previous.y > point.y) &&
            point.x < next.x + (previous.x - next.x) * (point.y - next.y) / (previous.y - next.y))
            inside = !inside;
        previous = next;
    }
    return inside;
}

/* `point` is NULL for the focus, which cannot pick out a part of the picture. */
static Selection *anchor_selection(const Anchor *anchor, const Point *point)
{
    const Node *node = anchor->media->node;
    const GArray *coords = anchor->area->coords;
    Selection *selection = selection_existing(node, anchor, NULL);
    const Content *content = anchor->media->contents[CONTENT_MAIN];
    /* A label in a nested document, a page or a script is selected from inside. */
    bool selects_itself = anchor->media->nested || (content && content->traits.is_imperative);
    if (!selection || !selection_is_possible(selection) ||
        (anchor->area->label && !coords && selects_itself) ||
        (coords && !(point && is_within(coords, layout_box(anchor->media, now_of(node)), *point))))
        return NULL;
    return selection;
}

static void make_unkeyed(Selection *selection, const char *key)
{
    /* A link may wait for ENTER by name as well, and one press is one line of the trace. */
    bool was_announced = key && selection_existing(selection->event.node, selection->anchor, key);
    selection_make(selection, key, !was_announced);
}

static void select_object(Media *media, const char *key, const Point *point)
{
    bool is_focusable = focus_is_possible(media);
    if (is_focusable)
        focus_select(media);
    MEDIA_FOR_EACH_ANCHOR (anchor, media) {
        Selection *selection = anchor_selection(anchor, point);
        if (selection)
            make_unkeyed(selection, key);
    }
    if (is_focusable || selection_existing(media->node, NULL, NULL))
        make_unkeyed(selection_of(media->node, NULL, NULL), key);
}

static void route_key(App *app, const char *key, bool pressed)
{
    Media *master = focus_key_master(app);
    master = master ? master : focus_implied_key_master(app);
    bool leaves = pressed && g_str_equal(key, "BACK");
    int move;
    if (master) {
        /* BACK leaves one level at a time, the innermost first. */
        leaves &= !master->nested || !focus_key_master(nested_app(master));
        input_give_key(master, key, pressed);
    } else if (pressed && ncl_parse_keyword(key, moves, &move)) {
        focus_move(app, move);
    } else if (pressed && app->focus && g_str_equal(key, "ENTER")) {
        select_object(app->focus, key, NULL);
    }
    if (leaves)
        focus_leave(app);
}

void input_give_key(Media *media, const char *key, bool pressed)
{
    const Content *content = media->contents[CONTENT_MAIN];
    if (media->nested)
        route_key(nested_app(media), key, pressed);
    else if (content_is_live(content))
        host_of(media->node)->players->key(content->playback, key, pressed);
}

static int input_class(const Presentation *presentation)
{
    const PresentationHost *host = &presentation->spec.host;
    return host->input_class ? host->input_class(host->data) : 0;
}

void input_key(Presentation *presentation, const char *key, bool pressed)
{
    int device_class = input_class(presentation);
    Media *master = device_class ? focus_device_key_master(presentation, device_class) : NULL;
    if (pressed)
        selections_press(presentation, key);
    if (master)
        input_give_key(master, key, pressed);
    else
        route_key(presentation->app, key, pressed);
}

typedef bool (*Interest)(Media *media, const Point *point);

static bool can_be_selected(Media *media, const Point *point)
{
    if (media_place_from_parent(media)) /* The parent selects it. */
        return false;
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        if (anchor_selection(anchor, point))
            return true;
    return focus_is_possible(media) || selection_existing(media->node, NULL, NULL);
}

static bool follows_pointer(Media *media, const Point *point)
{
    return media->in_scripts.data;
}

static Media *object_at(App *app, Interest is_interested, Point *point);

/* What would answer there: the object, one inside it if it is a document, or NULL. */
static Media *responder(Media *media, Interest is_interested, Point *point)
{
    NclBox box = layout_box(media, now_of(media->node));
    if (point->x < box.x || point->y < box.y || point->x >= box.x + box.width ||
        point->y >= box.y + box.height || !node_is_visible(media->node))
        return NULL;
    if (media->nested) {
        NclBox screen = layout_screen(nested_app(media));
        Point inner = {(point->x - box.x) * screen.width / box.width,
                       (point->y - box.y) * screen.height / box.height};
        Media *inside = object_at(nested_app(media), is_interested, &inner);
        if (inside) {
            *point = inner;
            return inside;
        }
    }
    return is_interested(media, point) ? media : NULL;
}

/* Whether it is directly inside a nested document, or else on the screen that is pointed at. */
static bool lies_in(const Media *media, const App *app)
{
    int device_class = app->holder ? 0 : input_class(app->presentation);
    return device_class ? device_class_of(media) == device_class && device_is_top(media)
                        : media->node->app == app && !device_is_top(media);
}

/*
 * The frontmost that is interested: a mere decoration over a button does not block it. The point
 * comes back in the coordinates of that object's document.
 */
static Media *object_at(App *app, Interest is_interested, Point *point)
{
    Media *best = NULL;
    Point best_point = *point;
    int best_z = G_MININT;
    FOR_EACH (Media, media, &app->presentation->presented) {
        Point own = *point;
        int z = lies_in(media, app) ? layout_stacking(media) : G_MININT;
        Media *found = z > G_MININT && z >= best_z ? responder(media, is_interested, &own) : NULL;
        if (found) {
            best = found;
            best_point = own;
            best_z = z;
        }
    }
    *point = best_point;
    return best;
}

static void tell_script(Presentation *presentation, PointerAction action, Point point)
{
    Media *script =
        presentation->scripts.length ? object_at(presentation->app, follows_pointer, &point) : NULL;
    Playback *playback = script ? script->contents[CONTENT_MAIN]->playback : NULL;
    if (!playback)
        return;
    NclBox box = layout_box(script, now_of(script->node));
    presentation->spec.host.players->pointer(playback, action, (int)(point.x - box.x),
                                             (int)(point.y - box.y));
}

void input_pointer(Presentation *presentation, PointerAction action, int x, int y)
{
    Point point = {x + 0.5, y + 0.5};
    tell_script(presentation, action, point);
    Media *media =
        action == POINTER_PRESS ? object_at(presentation->app, can_be_selected, &point) : NULL;
    if (media)
        select_object(media, NULL, &point);
}
