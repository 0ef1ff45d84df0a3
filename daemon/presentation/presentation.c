#include "daemon/presentation/presentation.h"

#include "daemon/presentation/cascade-finish.h"
#include "daemon/presentation/core/cascade.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/devices/follower.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/input/input.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/scene/passive-views.h"
#include "daemon/presentation/tree/app.h"
#include "daemon/presentation/tree/interfaces.h"
#include "daemon/presentation/tree/removal.h"

enum {
    MAX_INSTANTS_PER_CALL = 500
};

Presentation *presentation_new(NclDocument *document, const PresentationSpec *spec)
{
    Presentation *presentation = g_new0(Presentation, 1);
    presentation->spec = *spec;
    scheduler_init(&presentation->scheduler);
    presentation->anchors = g_hash_table_new(anchor_hash, anchor_equal);
    presentation->properties = g_hash_table_new(property_hash, property_equal);
    presentation->key_selections = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    presentation->stack = g_array_new(FALSE, FALSE, sizeof(Firing));
    presentation->triggered = g_array_new(FALSE, FALSE, sizeof(Firing));
    presentation->app = app_new(presentation, document, NULL);
    return presentation;
}

void presentation_free(Presentation *presentation)
{
    if (!presentation)
        return;
    app_free(presentation->app);
    passive_views_free(presentation);
    g_clear_pointer(&presentation->device_screens, g_hash_table_unref);
    g_clear_pointer(&presentation->device_waits, g_hash_table_unref);
    scheduler_clear(&presentation->scheduler);
    g_hash_table_unref(presentation->anchors);
    g_hash_table_unref(presentation->properties);
    g_hash_table_unref(presentation->key_selections);
    g_array_unref(presentation->stack);
    g_array_unref(presentation->triggered);
    g_free(presentation->entry_port);
    g_free(presentation);
}

const NclDocument *presentation_document(const Presentation *presentation)
{
    return presentation->app->document;
}

static void look_at(Presentation *presentation, LookAhead where)
{
    presentation->looks_at = where;
    presentation->look_ahead_is_due = true;
    cascade_begin(presentation);
    cascade_finish(presentation);
}

void presentation_prepare(Presentation *presentation, const char *port)
{
    g_free(presentation->entry_port);
    presentation->entry_port = g_strdup(port);
    look_at(presentation, LOOK_AT_ENTRY);
}

bool presentation_is_prepared(const Presentation *presentation)
{
    return presentation->preparing == 0;
}

void presentation_start(Presentation *presentation, const char *port, gint64 offset)
{
    Target target = target_choose(target_of_entry(presentation->app, port));
    presentation->looks_at = LOOK_NOWHERE;
    cascade_begin(presentation);
    if (target.node && !target.property)
        node_instruct(target.node, target.interface, &(Instruction){NCL_START, .offset = offset});
    cascade_finish(presentation);
}

void presentation_instruct(Presentation *presentation, NclAction action)
{
    cascade_begin(presentation);
    if (presentation->app->body)
        node_instruct(presentation->app->body, NULL, &(Instruction){action, .inherited = true});
    cascade_finish(presentation);
}

void presentation_note_setting(Presentation *presentation, const char *name)
{
    cascade_begin(presentation);
    variable_note_foreign(presentation, name);
    cascade_finish(presentation);
}

NclState presentation_state(const Presentation *presentation)
{
    const Node *body = presentation->app->body;
    return body ? body->whole.state : NCL_SLEEPING;
}

bool presentation_was_paused(const Presentation *presentation)
{
    return presentation->app->body && presentation->app->body->composite->paused_explicitly;
}

bool presentation_is_running(const Presentation *presentation)
{
    return presentation_state(presentation) != NCL_SLEEPING;
}

void presentation_look_ahead(Presentation *presentation)
{
    look_at(presentation, LOOK_AT_NEXT);
}

gint64 presentation_next_due(const Presentation *presentation)
{
    return scheduler_next_due(&presentation->scheduler);
}

void presentation_advance(Presentation *presentation, gint64 now)
{
    Scheduler *scheduler = &presentation->scheduler;
    int instants = 0;
    bool has_run = false;
    for (gint64 due; (due = scheduler_next_due(scheduler)) <= now; has_run = true) {
        /* Timers of one instant are one cascade, so that a loop through them is cut too. */
        if (due > scheduler->now) {
            if (++instants > MAX_INSTANTS_PER_CALL)
                break;
            cascade_begin(presentation);
        }
        scheduler_run_next(scheduler);
        cascade_run(presentation);
    }
    if (instants <= MAX_INSTANTS_PER_CALL)
        scheduler->now = MAX(scheduler->now, now);
    if (has_run)
        cascade_finish(presentation);
}

void presentation_key(Presentation *presentation, const char *key, bool pressed)
{
    if (presentation->follower) {
        follower_forward_key(presentation->follower, key, pressed);
        return;
    }
    cascade_begin(presentation);
    input_key(presentation, key, pressed);
    cascade_finish(presentation);
}

void presentation_pointer(Presentation *presentation, PointerAction action, int x, int y)
{
    if (presentation->follower)
        follower_forward_pointer(presentation->follower, action, x, y);
    cascade_begin(presentation);
    input_pointer(presentation, action, x, y);
    cascade_finish(presentation);
}

void presentation_click(Presentation *presentation, int x, int y)
{
    presentation_pointer(presentation, POINTER_PRESS, x, y);
    presentation_pointer(presentation, POINTER_RELEASE, x, y);
}

GArray *presentation_list_objects(const Presentation *presentation)
{
    GArray *objects = g_array_new(FALSE, FALSE, sizeof(ObjectStatus));
    FOR_EACH (Media, media, &presentation->presented) {
        const Content *content = media_played_content(media);
        const Node *node = media->node;
        while (node->next_alias && node->whole.state == NCL_SLEEPING)
            node = node->next_alias;
        ObjectStatus status = {
            .id = node_id(node),
            .document = node->app->document->id,
            .state = media_state(media),
            .focused = node->app->focus == media,
            .uri = content ? content->traits.uri : NULL,
            .player = content ? content->traits.player : NULL,
            .playback = content ? content->playback : NULL,
        };
        g_array_append_val(objects, status);
    }
    return objects;
}
