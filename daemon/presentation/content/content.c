#include "daemon/presentation/content/content.h"

#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/content/player-sync.h"
#include "daemon/presentation/content/player-values.h"
#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/device-class.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/properties/rules.h"

enum {
    MAX_NESTING = 8,
};

static const NclPropertyId alternative_sources[] = {
    [CONTENT_FOCUSED] = NCL_PROP_FOCUS_SRC,
    [CONTENT_SELECTED] = NCL_PROP_FOCUS_SEL_SRC,
};

void content_choose_descriptors(Media *media, const NclElement *bind_descriptor)
{
    const NclElement *chosen[] = {rules_choose_descriptor(media->node->app, bind_descriptor),
                                  property_own_descriptor(media->node)};
    bool changed = chosen[0] != media->descriptors[0] || chosen[1] != media->descriptors[1];
    if (chosen[0])
        queue_enter(&media->node->app->bound, &media->node->in_bound, media->node);
    media->descriptors[0] = chosen[0];
    media->descriptors[1] = chosen[1];
    for (ContentRole role = 0; changed && role < CONTENT_ROLE_COUNT; role++)
        if (media->contents[role])
            media->contents[role]->is_stale = true;
}

Content *content_of_role(Media *media, ContentRole role)
{
    if (!media->contents[role]) {
        media->contents[role] = g_new0(Content, 1);
        media->contents[role]->media = media;
        media->contents[role]->role = role;
    }
    return media->contents[role];
}

static bool needs_content(const Media *media)
{
    NclContent kind = media->source->content;
    return kind == NCL_CONTENT_PLAYED || kind == NCL_CONTENT_DOCUMENT || kind == NCL_CONTENT_MIRROR;
}

/* Its reference is NULL if the role has none. */
static ContentSource source_of(const Media *media, ContentRole role)
{
    const Node *node = media->node;
    if (role != CONTENT_MAIN) {
        ContentSource source = {0};
        source.reference =
            property_find(node, alternative_sources[role], now_of(node), &source.element).text;
        return source;
    }
    return (ContentSource){&media->source->base, needs_content(media) ? media->source->src : NULL,
                           media->source->type, property_value(node, NCL_PROP_PLAYER).text,
                           media->source->content == NCL_CONTENT_DOCUMENT};
}

void content_warn(const Content *content, const char *outcome, const char *cause)
{
    const Node *node = content->media->node;
    ContentSource source = source_of(content->media, content->role);
    bool is_own = content->role == CONTENT_MAIN;
    ncl_report(diagnostics_of(node), NCL_WARNING, is_own ? node->element : source.element,
               "%s\"%s\" %s: %s%s%s", is_own ? "" : "an alternative source of ", node_id(node),
               outcome, source.reference ? source.reference : "", source.reference ? ": " : "",
               cause);
}

static bool refuse(const Content *content, const char *cause)
{
    content_warn(content, "is unavailable", cause);
    return false;
}

static bool check_nesting(const Content *content)
{
    int depth = 0;
    for (const App *app = content->media->node->app; app;
         app = app->holder ? app->holder->node->app : NULL) {
        if (g_str_equal(app->document->uri, content->traits.uri))
            return refuse(content, "a document cannot be nested in itself");
        depth++;
    }
    if (depth <= MAX_NESTING)
        return true;
    g_autofree char *cause =
        g_strdup_printf("documents nest deeper than the limit of %d", MAX_NESTING);
    return refuse(content, cause);
}

bool content_inspect(Content *content)
{
    if (content->state != CONTENT_CLOSED)
        return content->state != CONTENT_UNAVAILABLE;
    const Media *media = content->media;
    ContentSource source = source_of(media, content->role);
    if (content->role == CONTENT_MAIN && media->source->content == NCL_CONTENT_MIRROR)
        return refuse(content, "it mirrors nothing that has content");

    g_autoptr(GError) error = NULL;
    g_clear_pointer(&content->traits.uri, g_free);
    content->traits = (ContentTraits){0};
    if (source.reference && !host_of(content->media->node)
                                 ->players->inspect(host_of(content->media->node)->data, &source,
                                                    &content->traits, &error))
        return refuse(content, error->message);
    bool is_view = content->role != CONTENT_MAIN || &media->source->base != media->node->definition;
    if (is_view && (source.is_document || content->traits.is_imperative))
        return refuse(content, "a document or script can only be an object's own content");
    return !source.is_document || check_nesting(content);
}

bool content_check_device(Media *media)
{
    int device_class = device_class_of(media);
    if (device_is_present(presentation_of(media->node), device_class))
        return true;
    g_autofree char *cause = g_strdup_printf("there is no device of class %d", device_class);
    content_warn(content_of_role(media, CONTENT_MAIN), "is unavailable", cause);
    return false;
}

bool content_is_available(Media *media)
{
    return media_is_presented(media) ||
           (content_check_device(media) &&
            (!needs_content(media) || content_inspect(content_of_role(media, CONTENT_MAIN))));
}

void content_set_state(Content *content, ContentState state)
{
    presentation_of(content->media->node)->preparing +=
        (state == CONTENT_PREPARING) - (content->state == CONTENT_PREPARING);
    content->state = state;
}

void content_release_playback(Content *content)
{
    if (content_is_live(content))
        host_of(content->media->node)->players->release(content->playback);
    g_clear_pointer(&content->sync, player_sync_free);
    content->playback = NULL;
    content->playing = false;
    content->is_stale = false;
    if (content->state != CONTENT_UNAVAILABLE)
        content_set_state(content, CONTENT_CLOSED);
    dirty_mark(content->media);
}

static void remove_layer(Content *content)
{
    if (content->layer)
        host_of(content->media->node)->display->remove_layer(content->layer);
    content->layer = NULL;
    content->surface_width = content->surface_height = 0;
}

void content_close(Content *content)
{
    content_release_playback(content);
    remove_layer(content);
    queue_leave(&presentation_of(content->media->node)->idle, &content->in_idle);
}

App *content_take_nested(Content *content)
{
    g_autofree Nested *nested =
        content->role == CONTENT_MAIN ? g_steal_pointer(&content->media->nested) : NULL;
    if (!nested)
        return NULL;
    g_ptr_array_unref(nested->relays);
    g_ptr_array_unref(nested->clips);
    return nested->app;
}

/* In mid-cascade firings may still point into the document, so it is freed at the end. */
static void discard_nested(Content *content)
{
    App *app = content_take_nested(content);
    if (!app)
        return;
    app->is_replaced = true;
    app->presentation->replaced_apps = g_slist_prepend(app->presentation->replaced_apps, app);
}

/*
 * Between devices the parent's clock rules, so no timeline waits for a player. To the parent, a
 * document on a device is like a script: it takes keys, and moves its own anchors.
 */
static void adapt_to_devices(Content *content, bool is_document)
{
    ContentTraits *traits = &content->traits;
    bool is_remote = device_is_remote(content);
    if (is_remote && is_document) {
        traits->is_imperative = true;
        traits->keys = KEYS_ALWAYS;
    }
    if (presentation_of(content->media->node)->follower && traits->reports_position)
        content->sync = player_sync_new(content);
    traits->reports_position &= !is_remote && !content->sync;
}

static GVariant *initial_properties(const Content *content)
{
    if (!host_of(content->media->node)->display)
        return NULL;
    FromParent *given = content->from_parent;
    if (!given)
        return player_values_all(content->media->node, false);
    /* Ending a dictionary empties it, and a later run needs the values again. */
    GVariant *properties = g_variant_ref_sink(g_variant_dict_end(given->properties));
    g_variant_dict_unref(given->properties);
    given->properties = g_variant_dict_new(properties);
    return properties;
}

static bool open_content(Content *content)
{
    Media *media = content->media;
    if (content->is_stale) {
        discard_nested(content);
        content_release_playback(content);
    }
    if (content->state != CONTENT_CLOSED || !content_inspect(content))
        return content->state == CONTENT_PREPARING || content->state == CONTENT_READY;

    const PresentationHost *host = host_of(content->media->node);
    ContentSource source = source_of(media, content->role);
    g_autoptr(GVariant) properties = initial_properties(content);
    content->device_class = device_class_of(media);
    const NclArea *entry = media->main_anchor ? media->main_anchor->area : NULL;
    gint64 begin = entry && entry->begin.unit == NCL_POINT_TIME ? entry->begin.amount : 0;
    ContentRequest request = {content,
                              &source,
                              &content->traits,
                              node_id(media->node),
                              properties,
                              content->role == CONTENT_MAIN ? begin + media->offset : 0,
                              property_value(media->node, NCL_PROP_REUSE_PLAYER).keyword,
                              content->device_class};
    g_autoptr(GError) error = NULL;
    content_set_state(content, CONTENT_PREPARING);
    content->opening = true;
    content->playback = host->players->prepare(host->data, &request, &error);
    content->opening = false;
    if (!content->playback || content->state == CONTENT_UNAVAILABLE) {
        content_release_playback(content);
        return error && refuse(content, error->message);
    }
    adapt_to_devices(content, source.is_document);
    if (content->role == CONTENT_MAIN)
        MEDIA_FOR_EACH_ANCHOR (anchor, media)
            content_add_anchor(media, anchor);
    queue_enter(&presentation_of(media->node)->idle, &content->in_idle, content);
    dirty_mark(media);
    return true;
}

/* Fixes the class for the next start of an object. What is open for another class is stale. */
static void choose_device_class(Media *media)
{
    int device_class = device_class_of(media);
    if (device_class)
        content_of_role(media, CONTENT_MAIN);
    for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++) {
        Content *content = media->contents[role];
        if (!content || content->device_class == device_class)
            continue;
        content->is_stale |= content->state != CONTENT_CLOSED;
        content->device_class = device_class;
        remove_layer(content);
    }
}

static void open_alternative(Media *media, ContentRole role)
{
    if (host_of(media->node)->display && source_of(media, role).reference)
        open_content(content_of_role(media, role));
}

bool content_open_all(Media *media)
{
    /* No warning, since this may only be looking ahead, and a device may come in time. */
    if (!media_is_presented(media) &&
        !device_is_present(presentation_of(media->node), device_class_of(media)))
        return false;
    choose_device_class(media);
    bool is_remote = device_is_remote(media->contents[CONTENT_MAIN]);
    /* A picture cannot be mirrored from one machine to another, so each plays the content. */
    if (media->provider && (is_remote || device_is_remote(media->provider->contents[CONTENT_MAIN])))
        media->offset = timeline_position(g_steal_pointer(&media->provider));
    /* Devices must hear even of an object that is only a background or a border. */
    bool opens = needs_content(media) || (is_remote && media->source->content == NCL_CONTENT_NONE);
    if (opens && !media->provider && !open_content(content_of_role(media, CONTENT_MAIN)))
        return false;
    open_alternative(media, CONTENT_FOCUSED);
    open_alternative(media, CONTENT_SELECTED);
    return true;
}

void content_property_changed(Media *media, const Property *property, bool tell_player)
{
    for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++) {
        Content *content = media->contents[role];
        if (property->id == (role == CONTENT_MAIN ? NCL_PROP_PLAYER : alternative_sources[role])) {
            if (content) {
                content->is_stale = true;
                content->state =
                    content->state == CONTENT_UNAVAILABLE ? CONTENT_CLOSED : content->state;
            }
            if (role != CONTENT_MAIN && media_is_presented(media)) {
                if (content)
                    content_release_playback(content);
                open_alternative(media, role);
            }
        } else if (content_is_live(content) && tell_player &&
                   ncl_properties[property->id].for_player) {
            g_autoptr(GVariant) values = player_values_one(media->node, property);
            host_of(content->media->node)->players->set_properties(content->playback, values);
        }
    }
}

void content_restyle(Media *media)
{
    for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++) {
        Content *content = media->contents[role];
        if (content && !media_is_presented(media)) {
            content->is_stale = true;
        } else if (role != CONTENT_MAIN) {
            content_property_changed(media, &(Property){.id = alternative_sources[role]}, false);
        } else if (content_is_live(content) && !content->traits.is_imperative) {
            g_autoptr(GVariant) values = player_values_all(media->node, true);
            host_of(content->media->node)->players->set_properties(content->playback, values);
        }
    }
}

static bool is_kept(const Media *media)
{
    return property_value(media->node, NCL_PROP_PLAYER_LIFE).keyword;
}

bool content_is_wanted(const Content *content)
{
    const Media *media = content->media;
    guint64 serial = presentation_of(media->node)->look_ahead_serial;
    return !content->is_stale && ((serial && content->wanted_in == serial) ||
                                  content->from_parent || (media->order && is_kept(media)));
}

void content_note_idle(Media *media)
{
    for (ContentRole role = 0; role < CONTENT_ROLE_COUNT; role++) {
        Content *content = media->contents[role];
        if (!content)
            continue;
        /* A script or document that has run has state, which the next start must not find. */
        content->is_stale |=
            (content->traits.is_imperative || (role == CONTENT_MAIN && media->nested)) &&
            !is_kept(media);
        queue_enter(&presentation_of(media->node)->idle, &content->in_idle, content);
    }
}
