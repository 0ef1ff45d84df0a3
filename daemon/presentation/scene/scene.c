#include "daemon/presentation/scene/scene.h"

#include <math.h>

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/content/effect.h"
#include "daemon/presentation/content/mirror.h"
#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/animated-value.h"
#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"

static NclValue value_at(const Media *media, NclPropertyId id, gint64 time)
{
    const NclElement *origin;
    return property_find(media->node, id, time, &origin);
}

/* Edges are rounded, not sizes, so that boxes which touch in the document touch on screen. */
Look scene_look_of_box(NclBox box)
{
    return (Look){
        .x = (int)lround(box.x),
        .y = (int)lround(box.y),
        .width = (int)(lround(box.x + box.width) - lround(box.x)),
        .height = (int)(lround(box.y + box.height) - lround(box.y)),
        .opacity = 1,
    };
}

static Look look_at(const Media *media, gint64 time)
{
    const App *app = media->node->app;
    Look look = scene_look_of_box(layout_box(media, time));
    look.opacity = 1 - value_at(media, NCL_PROP_TRANSPARENCY, time).number;
    look.background = value_at(media, NCL_PROP_BACKGROUND, time).color;
    if (app->focus == media) {
        NclPropertyId color_id =
            app->focus_selected ? NCL_PROP_SEL_BORDER_COLOR : NCL_PROP_FOCUS_BORDER_COLOR;
        NclColor color = value_at(media, color_id, time).color;
        double opacity = 1 - value_at(media, NCL_PROP_FOCUS_BORDER_TRANSPARENCY, time).number;
        look.border_color = (NclColor)lround((color >> 24) * opacity) << 24 | (color & 0xffffff);
        look.border_width = (int)lround(value_at(media, NCL_PROP_FOCUS_BORDER_WIDTH, time).number);
    }
    return look;
}

/* A shared object shows while any of the nodes that present it does. */
static bool is_shown(const Media *media)
{
    for (const Node *alias = media->node; alias; alias = alias->next_alias)
        if (alias->whole.state != NCL_SLEEPING && node_is_visible(alias))
            return true;
    return false;
}

static ContentRole role_to_show(const Media *media)
{
    const App *app = media->node->app;
    ContentRole role = app->focus != media   ? CONTENT_MAIN
                       : app->focus_selected ? CONTENT_SELECTED
                                             : CONTENT_FOCUSED;
    while (role != CONTENT_MAIN && !(media->contents[role] && media->contents[role]->playback))
        role--;
    return role;
}

static Layer *layer_of(Content *content)
{
    const PresentationHost *host = host_of(content->media->node);
    if (!content->layer)
        content->layer = host->display->add_layer(host->data);
    return content->layer;
}

static LayerState shared_state(Media *media)
{
    const Node *node = media->node;
    if (media_place_from_parent(media)) {
        LayerState given = *media_place_from_parent(media);
        given.visible &= media_is_presented(media);
        return given;
    }
    Media *holder = device_is_top(media) ? NULL : node->app->holder;
    gint64 now = now_of(node);
    gint64 goal_time = animation_next_end(node);
    LayerState state = {
        .parent = holder ? layer_of(holder->contents[CONTENT_MAIN]) : NULL,
        .visible = is_shown(media),
        .z = layout_stacking(media),
        .order = media->order,
        .fit = ncl_keyword_name(ncl_properties[NCL_PROP_FIT].keywords,
                                property_value(node, NCL_PROP_FIT).keyword),
        .look = look_at(media, now),
        .device_class = device_class_of(media),
    };
    if (state.visible)
        state.effect = effect_under_way(media);
    if (state.visible && goal_time != NCL_NO_TIME && goal_time > now) {
        state.goal = look_at(media, goal_time);
        state.goal_start = now;
        state.goal_duration = goal_time - now;
    }
    return state;
}

/* The size stays while an animation runs, so that players are not made to redraw. */
static bool update_size(Content *content, const LayerState *state)
{
    const Look *look = &state->look;
    bool moving =
        content->from_parent ? state->goal_duration > 0 : animation_moves_box(content->media->node);
    if (moving && content->surface_width)
        return false;
    int width = MAX(MAX(look->width, moving ? state->goal.width : 0), 1);
    int height = MAX(MAX(look->height, moving ? state->goal.height : 0), 1);
    bool changed = width != content->surface_width || height != content->surface_height;
    content->surface_width = width;
    content->surface_height = height;
    return changed;
}

static bool is_blank(const Content *content)
{
    if (content->from_parent)
        return content->from_parent->is_blank;
    return content->role == CONTENT_MAIN && media_is_presented(content->media) &&
           timeline_is_blank(content->media);
}

static void place_on_devices(Content *content, LayerState state)
{
    Presentation *presentation = presentation_of(content->media->node);
    NclBox screen = device_screen(presentation, content->device_class);
    state.surface = is_blank(content) ? NULL : content->playback;
    if (content->playback)
        presentation->spec.host.players->place(content->playback, &state, (int)screen.width,
                                               (int)screen.height);
}

static void update_layer(Content *content, LayerState state, bool is_front)
{
    Media *media = content->media;
    bool is_main = content->role == CONTENT_MAIN;
    bool resized = update_size(content, &state);
    state.visible &= is_front;
    if (!is_main)
        content_set_playing(content, state.visible);
    if (device_is_remote(content)) {
        place_on_devices(content, state);
        return;
    }

    if (is_main && media->source->content == NCL_CONTENT_DOCUMENT) {
        state.space_width = content->surface_width;
        state.space_height = content->surface_height;
        if (resized && media->nested)
            dirty_mark_app(nested_app(media));
    } else if (is_main && media->provider) {
        state.surface = media->provider->contents[CONTENT_MAIN]->playback;
    } else {
        state.surface = content->playback;
        state.surface_width = content->surface_width;
        state.surface_height = content->surface_height;
    }
    if (is_blank(content))
        state.surface = NULL;
    host_of(media->node)
        ->display->update_layer(host_of(media->node)->data, layer_of(content), &state);
}

static void update_object(Media *media)
{
    LayerState state = shared_state(media);
    ContentRole front = role_to_show(media);
    /* An object with no content of its own can still have something to show. */
    if (state.visible && !device_is_remote(media->contents[CONTENT_MAIN]) &&
        (media->provider || state.look.background || state.goal.background ||
         state.look.border_width))
        layer_of(content_of_role(media, CONTENT_MAIN));
    for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++) {
        Content *content = media->contents[role];
        if (content && (content->playback || content->layer))
            update_layer(content, state, role == front);
    }
    mirror_for_each_viewer(media, dirty_mark);
}

void scene_update(Presentation *presentation)
{
    for (Media *media; (media = g_queue_peek_head(&presentation->dirty));) {
        queue_leave(&presentation->dirty, &media->in_dirty);
        update_object(media);
    }
}
