#include "daemon/presentation/devices/follower.h"

#include <string.h>

#include "daemon/ncl/loader.h"
#include "daemon/ncl/variables.h"
#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/cascade.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/devices/followed.h"
#include "daemon/presentation/devices/follower-state.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/events/selection.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/properties/variables.h"
#include "daemon/presentation/tree/app.h"
#include "daemon/presentation/tree/interfaces.h"
#include "daemon/presentation/tree/removal.h"

enum {
    MAX_OBJECTS = 4096,
    /* What a document does while it is further behind than this is not reported. */
    MAX_REPORTED_LAG = 500 * 1000,
};

typedef struct {
    Listener listener;
    Followed *followed;
} Watch;

static bool needs_report(const Followed *followed, const Event *event, NclAction transition)
{
    /* A start may start a nested document's ports, but all else that the parent causes is known. */
    if (followed->instructed && (event == followed->instructed || transition != NCL_START))
        return false;
    /* One device's failure, or its own document's end or pause, is not the object's. */
    const Composite *body = followed->node->parent->composite;
    if (followed->node->media->contents[CONTENT_MAIN]->failed || body->closing ||
        body->paused_explicitly)
        return false;
    return event == &followed->node->whole ? transition != NCL_START
                                           : followed->lag <= MAX_REPORTED_LAG;
}

static void on_event(Listener *listener, NclAction transition)
{
    Followed *followed = ((Watch *)listener)->followed;
    const Event *event = listener->event;
    const char *anchor = event->anchor ? event->anchor : "";
    const char *type = ncl_keyword_name(ncl_event_types, event->type);
    if (!needs_report(followed, event, transition))
        return;
    if (event->type == NCL_PRESENTATION) {
        followed_report(followed, type, anchor, ncl_keyword_name(ncl_transitions, transition),
                        NULL);
    } else if (transition == NCL_STOP && event->type == NCL_SELECTION) {
        followed_report(followed, type, anchor, NULL);
    } else if (transition == NCL_STOP) {
        g_autofree char *value = property_text(followed->node, anchor);
        followed_report(followed, type, anchor, value ? value : "", NULL);
    }
}

static void watch(Followed *followed, Event *event)
{
    Watch *added = g_new0(Watch, 1);
    added->followed = followed;
    listener_attach(&added->listener, event, on_event);
    g_ptr_array_add(followed->watches, added);
}

static void watch_free(void *watch)
{
    listener_detach(watch);
    g_free(watch);
}

static void followed_free(void *data)
{
    Followed *followed = data;
    g_ptr_array_unref(followed->watches);
    app_remove_node(followed->node);
    ncl_document_free(followed->document);
    g_variant_dict_unref(followed->from_parent.properties);
    g_free(followed);
}

static void append_attribute(GString *text, const char *name, const char *value)
{
    g_autofree char *escaped = value ? g_markup_escape_text(value, -1) : NULL;
    if (escaped)
        g_string_append_printf(text, " %s=\"%s\"", name, escaped);
}

static void append_property(GString *text, const char *name, const char *value)
{
    g_string_append(text, "<property");
    append_attribute(text, "name", name);
    append_attribute(text, "value", value);
    g_string_append(text, "/>");
}

/* It is frozen and kept, because only the parent ends it and closes it. */
static NclDocument *write_document(const FollowedSpec *spec, const NclDocument *device)
{
    GString *text = g_string_new("<ncl id=\"parent\"><body><media");
    append_attribute(text, "id", spec->id);
    append_attribute(text, "src", spec->source);
    if (spec->source)
        append_attribute(text, "type", spec->is_document ? "application/x-ginga-NCL" : spec->type);
    g_string_append_c(text, '>');
    for (const char *const *name = spec->declared; name && *name; name++)
        append_property(text, *name, NULL);
    append_property(text, "freeze", "true");
    append_property(text, "playerLife", "keep");
    if (spec->player)
        append_property(text, "player", spec->player);
    g_string_append(text, "</media></body></ncl>");

    g_autoptr(GBytes) bytes = g_string_free_to_bytes(text);
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 1);
    return ncl_load(spec->document, "(parent)", &(NclLoadSpec){device->options, .text = bytes},
                    unheard);
}

static const NclElement *media_in(const NclDocument *document)
{
    const NclElement *body = document ? ncl_document_body(document) : NULL;
    const NclElement *media = body ? ncl_element_first(body, NCL_KIND(NCL_MEDIA)) : NULL;
    NclContent kind = media ? NCL_AS(Node, media)->content : NCL_CONTENT_SETTINGS;
    return kind == NCL_CONTENT_NONE || kind == NCL_CONTENT_PLAYED || kind == NCL_CONTENT_DOCUMENT
               ? media
               : NULL;
}

static void declare_properties(Followed *followed, const FollowedSpec *spec)
{
    for (const char *const *name = spec->declared; name && *name; name++) {
        Property *property = property_of(followed->node, *name);
        const char *value;
        if (property->id == NCL_PROP_CUSTOM &&
            g_variant_lookup(spec->properties, *name, "&s", &value))
            attribution_preset(property, value);
        watch(followed, &property->event);
    }
}

void follower_open(Follower *follower, guint32 object, const FollowedSpec *spec)
{
    App *app = follower->presentation->app;
    if (follower_find(follower, object))
        return;
    g_autoptr(NclDocument) document = g_hash_table_size(follower->objects) < MAX_OBJECTS
                                          ? write_document(spec, app->document)
                                          : NULL;
    const NclElement *element = media_in(document);
    if (!element) {
        followed_fail(&(Followed){follower, object}, "the device cannot take it");
        return;
    }
    Followed *followed = g_new(Followed, 1);
    *followed = (Followed){
        follower,
        object,
        .document = g_steal_pointer(&document),
        .node = app_add_node(app->body, element),
        .watches = g_ptr_array_new_with_free_func(watch_free),
        .from_parent = {.place.fit = "fill", .properties = g_variant_dict_new(spec->properties)}};
    g_hash_table_insert(follower->objects, GUINT_TO_POINTER(object), followed);
    Node *node = followed->node;
    app_build_object(node);
    content_of_role(node->media, CONTENT_MAIN)->from_parent = &followed->from_parent;
    watch(followed, &node->whole);
    watch(followed, &selection_of(node, NULL, NULL)->event);
    declare_properties(followed, spec);
    node->media->offset = spec->offset;
    if (!content_open_all(node->media))
        followed_fail(followed, "the device cannot open it");
}

void followed_close(Followed *followed)
{
    followed_end(followed, NCL_STOP);
    /* Firings may point into the document inside it. */
    cascade_run(followed->follower->presentation);
    g_hash_table_remove(followed->follower->objects, GUINT_TO_POINTER(followed->number));
}

void followed_add_area(Followed *followed, const char *markup)
{
    Node *node = followed->node;
    g_autoptr(GBytes) bytes = g_bytes_new(markup, strlen(markup));
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 1);
    g_autoptr(NclElement) parsed =
        ncl_parse_fragment(followed->document, bytes, NCL_KIND(NCL_AREA), unheard);
    if (!parsed || !parsed->id || ncl_find_interface(node->element, parsed->id))
        return;
    NclElement *element = g_steal_pointer(&parsed);
    ncl_document_attach(followed->document, (NclElement *)node->element, element, unheard);
    Anchor *anchor = interface_add_anchor(node, element);
    const NclArea *area = anchor->area;
    /* The parent runs anchors in time and space by itself. */
    if (area->label || area->clip || area->begin_text || area->end_text ||
        (node->media->contents[CONTENT_MAIN]->traits.is_imperative && !area->begin.unit &&
         !area->end.unit)) {
        watch(followed, &anchor->event);
        watch(followed, &selection_of(node, anchor, NULL)->event);
    }
    interface_note_anchor(anchor);
}

void followed_remove_area(Followed *followed, const char *id)
{
    NclElement *area = ncl_find_interface(followed->node->element, id);
    if (!ncl_element_is(area, NCL_KIND(NCL_AREA)))
        return;
    for (guint i = followed->watches->len; i > 0; i--)
        if (((Listener *)followed->watches->pdata[i - 1])->event->anchor == area->id)
            g_ptr_array_remove_index(followed->watches, i - 1);
    interface_remove(followed->node, area);
    ncl_document_detach(followed->document, area);
    ncl_element_free(area);
}

Followed *follower_find(const Follower *follower, guint32 object)
{
    return g_hash_table_lookup(follower->objects, GUINT_TO_POINTER(object));
}

/* The rest of the system group describes the parent's machine, and not this one. */
static bool is_passed_on(const char *name)
{
    static const char *const passed[] = {"system.language", "system.caption", "system.subtitle",
                                         "system.classNumber", NULL};
    return ncl_variable_group(name) != NCL_GROUP_SYSTEM || g_strv_contains(passed, name) ||
           (g_str_has_suffix(name, ")") && !g_str_has_suffix(name, "(0)"));
}

void follower_set_variable(Follower *follower, const char *name, const char *value)
{
    App *app = follower->presentation->app;
    g_autofree char *variable = ncl_variable_canonical(name);
    if (!*variable || !is_passed_on(variable) || g_strcmp0(variable_get(app, variable), value) == 0)
        return;
    variable_store(app, variable, value);
    variable_share(app, variable);
}

void follower_press(Follower *follower, const char *key)
{
    selections_press(follower->presentation, key);
}

Presentation *follower_presentation(const Follower *follower)
{
    return follower->presentation;
}

void follower_forward_key(Follower *follower, const char *key, bool pressed)
{
    follower->events->key(follower->data, key, pressed);
}

void follower_forward_pointer(Follower *follower, PointerAction action, int x, int y)
{
    const PresentationSpec *spec = &follower->presentation->spec;
    follower->events->pointer(follower->data, action, (x + 0.5) / spec->width,
                              (y + 0.5) / spec->height);
}

void follower_settle(Follower *follower)
{
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, follower->objects);
    for (void *followed; g_hash_table_iter_next(&iter, NULL, &followed);)
        followed_settle(followed);
}

Follower *follower_new(Presentation *presentation, int device_class, const FollowerEvents *events,
                       void *data)
{
    if (!presentation->app->body)
        return NULL;
    Follower *follower = presentation->follower = g_new(Follower, 1);
    *follower = (Follower){presentation, events, data,
                           g_hash_table_new_full(NULL, NULL, NULL, followed_free)};
    presentation->follower_class = device_class;
    /* It counts as a child that never ends. */
    composite_count(presentation->app->body, NCL_SLEEPING, NCL_OCCURRING);
    return follower;
}

void follower_free(Follower *follower)
{
    if (!follower)
        return;
    follower->presentation->follower = NULL;
    follower->presentation->follower_class = 0;
    g_hash_table_unref(follower->objects);
    g_free(follower);
}
