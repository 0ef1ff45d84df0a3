#include "daemon/presentation/input/focus.h"

#include <string.h>

#include "daemon/ncl/variables.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/properties/variables.h"

bool focus_is_possible(const Media *media)
{
    return media->in_focusable && node_is_visible(media->node);
}

/* Numbers come in their order, and before names. */
static int compare_indices(const char *left, const char *right)
{
    double number;
    int by_kind = ncl_parse_number(right, "", &number) - ncl_parse_number(left, "", &number);
    return by_kind ? by_kind : ncl_order(left, right);
}

static int compare_focusable(const void *left, const void *right, void *unused)
{
    const Media *a = left, *b = right;
    int by_index = compare_indices(a->focus_index, b->focus_index);
    return by_index ? by_index : (a->order > b->order) - (a->order < b->order);
}

void focus_note_change(Media *media)
{
    App *app = media->node->app;
    const char *index =
        media_is_presented(media) ? property_value(media->node, NCL_PROP_FOCUS_INDEX).text : NULL;
    app->focus_unsettled |= index || media->in_focusable;
    app->focus_selected &= app->focus != media || index;
    g_clear_pointer(&media->in_focusable, g_sequence_remove);
    g_free(media->focus_index);
    media->focus_index = g_strdup(index);
    if (index)
        media->in_focusable =
            g_sequence_insert_sorted(app->focusable, media, compare_focusable, NULL);
}

/* The first that can take the focus, from a place in their order on, and is not `except`. */
static Media *first_from(GSequenceIter *place, const Media *except)
{
    for (; !g_sequence_iter_is_end(place); place = g_sequence_iter_next(place))
        if (g_sequence_get(place) != except && focus_is_possible(g_sequence_get(place)))
            return g_sequence_get(place);
    return NULL;
}

/* The one with that index, or with the lowest if it is NULL. Of equals, the first shown. */
static Media *find_focusable(const App *app, const char *index)
{
    if (!index)
        return first_from(g_sequence_get_begin_iter(app->focusable), NULL);
    Media *found =
        first_from(g_sequence_search(app->focusable, &(Media){.focus_index = (char *)index},
                                     compare_focusable, NULL),
                   NULL);
    return found && compare_indices(found->focus_index, index) == 0 ? found : NULL;
}

static void release_keys(App *app)
{
    app->entered = false;
    variable_announce(app, NCL_CURRENT_KEY_MASTER, "");
}

static void give_focus(App *app, Media *media)
{
    bool moves = media != app->focus;
    if (moves) {
        if (app->focus)
            dirty_mark(app->focus);
        if (media)
            dirty_mark(media);
        app->focus = media;
        app->focus_selected = false;
    }
    if (app->entered && !app->focus_selected)
        release_keys(app);
    const char *current = variable_get(app, NCL_CURRENT_FOCUS);
    if (media && (!current || compare_indices(current, media->focus_index) != 0))
        variable_announce(app, NCL_CURRENT_FOCUS, media->focus_index);
}

bool focus_settle(App *app)
{
    if (!app->focus_unsettled)
        return false;
    app->focus_unsettled = false;
    const char *wanted = app->focus_requested ? variable_get(app, NCL_CURRENT_FOCUS) : NULL;
    Media *next = wanted ? find_focusable(app, wanted) : NULL;
    if (!next)
        next = app->focus && focus_is_possible(app->focus) ? app->focus : find_focusable(app, NULL);
    /* A request that comes before anything can take the focus waits for something that can. */
    app->focus_requested &= !next;
    give_focus(app, next);
    return true;
}

void focus_move(App *app, NclPropertyId property)
{
    const char *index = app->focus ? property_value(app->focus->node, property).text : NULL;
    /* The 2006 dialect writes "#3" and "alias#3". */
    const char *hash = index ? strrchr(index, '#') : NULL;
    Media *next = index ? find_focusable(app, hash ? hash + 1 : index) : NULL;
    if (next)
        give_focus(app, next);
}

static bool takes_keys(const Media *media)
{
    const Content *content = media->contents[CONTENT_MAIN];
    KeyUse use = content && content->playback ? content->traits.keys : KEYS_NEVER;
    return media->nested || use == KEYS_ALWAYS ||
           (use == KEYS_WHEN_SCROLLING && property_value(media->node, NCL_PROP_SCROLL).keyword);
}

void focus_select(Media *media)
{
    App *app = media->node->app;
    give_focus(app, media);
    app->focus_selected = true;
    dirty_mark(media);
    if (takes_keys(media) && focus_key_master(app) != media) {
        variable_announce(app, NCL_CURRENT_KEY_MASTER, node_id(media->node));
        app->entered = true;
    }
}

void focus_leave(App *app)
{
    /* A document that gave away the keys and has nothing to navigate would be left with none. */
    const Media *master = focus_key_master(app);
    if (master && (app->entered || first_from(g_sequence_get_begin_iter(app->focusable), master)))
        release_keys(app);
    app->focus_selected = false;
    if (app->focus)
        dirty_mark(app->focus);
}

static bool goes_by(const Media *media, const char *name)
{
    for (const Node *alias = media->node; alias; alias = alias->next_alias)
        if (g_str_equal(node_id(alias), name))
            return true;
    return false;
}

Media *focus_key_master(const App *app)
{
    const char *name = variable_get(app, NCL_CURRENT_KEY_MASTER);
    Media *by_index = NULL;
    if (!name || !*name)
        return NULL;
    FOR_EACH (Media, media, &app->presentation->presented) {
        if (media->node->app != app || !takes_keys(media))
            continue;
        if (goes_by(media, name))
            return media;
        const char *index = media->focus_index;
        if (!by_index && index && compare_indices(index, name) == 0)
            by_index = media;
    }
    return by_index;
}

Media *focus_implied_key_master(const App *app)
{
    if (app->document->options.strict || !g_sequence_is_empty(app->focusable) ||
        variable_get(app, NCL_CURRENT_KEY_MASTER) ||
        (app->settings && property_is_declared(app->settings, NCL_CURRENT_KEY_MASTER)))
        return NULL;
    Media *only = NULL;
    FOR_EACH (Media, script, &app->presentation->scripts) {
        if (script->node->app != app || device_is_top(script))
            continue;
        if (only)
            return NULL;
        only = script;
    }
    return only;
}

Media *focus_device_key_master(const Presentation *presentation, int device_class)
{
    Media *latest = NULL;
    FOR_EACH (Media, media, &presentation->presented) {
        if (device_class_of(media) != device_class || !device_is_top(media))
            continue;
        if (focus_is_possible(media) || focus_key_master(media->node->app) == media)
            return NULL;
        if (takes_keys(media) && node_is_visible(media->node))
            latest = media;
    }
    return latest;
}
