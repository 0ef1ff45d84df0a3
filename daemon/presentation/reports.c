#include "daemon/presentation/reports.h"

#include <string.h>

#include "daemon/ncl/variables.h"
#include "daemon/presentation/cascade-finish.h"
#include "daemon/presentation/content/content.h"
#include "daemon/presentation/content/player-sync.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/cascade.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/core/time-base.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/events/selection.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/properties/variables.h"
#include "daemon/presentation/tree/app.h"

enum {
    MAX_VARIABLES_MADE = 1000, /* by one script */
    MAX_VARIABLE_BYTES = 64 << 10,
};

static Presentation *begin(const Content *content)
{
    Presentation *presentation = presentation_of(content->media->node);
    cascade_begin(presentation);
    presentation->current.chain = content->media->node->chain;
    return presentation;
}

static bool is_presented(const Content *content)
{
    return content->role == CONTENT_MAIN && media_is_presented(content->media) &&
           !content->media->provider;
}

void content_prepared(Content *content, const ContentFacts *facts)
{
    content->facts = *facts;
    content_set_state(content, CONTENT_READY);
    if (content->opening)
        return;
    Presentation *presentation = begin(content);
    Media *media = content->media;
    if (is_presented(content) && media->nested)
        nested_catch_up(media);
    else if (is_presented(content) && media->awaiting_content)
        media_play(media);
    else if (is_presented(content))
        timeline_replan(media);
    presentation->look_ahead_is_due |= media->nested != NULL;
    cascade_finish(presentation);
}

void content_loaded(Content *content, NclDocument *document)
{
    g_autoptr(GError) error = NULL;
    if (app_nest(content->media, document, &error))
        content_prepared(content, &(ContentFacts){NCL_NO_TIME});
    else
        content_failed(content, error->message, true);
}

void content_failed(Content *content, const char *cause, bool is_permanent)
{
    bool was_presented = is_presented(content);
    /* A player that dies with content that nobody has asked for yet has done no harm. */
    if (is_permanent || media_is_presented(content->media))
        content_warn(content, is_permanent ? "is unavailable" : "is aborted", cause);
    if (is_permanent || content->opening)
        content_set_state(content, CONTENT_UNAVAILABLE);
    if (content->opening)
        return;
    Presentation *presentation = begin(content);
    content->failed = true;
    content_release_playback(content);
    if (was_presented)
        media_end(content->media, &(Instruction){NCL_ABORT});
    cascade_finish(presentation);
}

void content_position(Content *content, gint64 position, gint64 time, bool advancing)
{
    if (!is_presented(content))
        return;
    Presentation *presentation = begin(content);
    timeline_report(content->media, position, time, advancing);
    if (content->sync)
        player_sync_report(content->sync, position, time, advancing);
    cascade_finish(presentation);
}

void content_ended(Content *content)
{
    if (!is_presented(content))
        return;
    Presentation *presentation = begin(content);
    timeline_content_ended(content->media);
    cascade_finish(presentation);
}

void content_time_bases(Content *content, const TimeBase *bases, guint count, gint64 time)
{
    Presentation *presentation = begin(content);
    dirty_mark(content->media);
    if (is_presented(content))
        time_base_report(content->media, bases, count, time);
    cascade_finish(presentation);
}

void content_request_setting(Content *content, const char *name, const char *value)
{
    Node *node = content->media->node;
    App *app = node->app;
    g_autofree char *variable = ncl_variable_canonical(name);
    if (!is_presented(content) || !content->traits.is_imperative ||
        ncl_variable_is_read_only(variable))
        return;
    content->variables_made += !variable_get(app, variable);
    if (content->variables_made > MAX_VARIABLES_MADE ||
        strlen(name) + strlen(value) > MAX_VARIABLE_BYTES) {
        content_failed(content, "it has passed the limits on settings variables", false);
        return;
    }
    Presentation *presentation = begin(content);
    if (app->settings) {
        attribution_instruct(property_of(app->settings, variable), NCL_START,
                             &(Assignment){value, .origin = node->element});
    } else {
        variable_store(app, variable, value);
        variable_share(app, variable);
    }
    cascade_finish(presentation);
}

static Anchor *find_anchor(Media *media, const char *id)
{
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        if (g_str_equal(anchor->event.anchor, id))
            return anchor;
    return NULL;
}

static void move_presentation(Content *content, Anchor *anchor, NclAction transition)
{
    Media *media = content->media;
    bool ends = transition == NCL_STOP || transition == NCL_ABORT;
    if (anchor && content->traits.is_imperative)
        media_instruct_imperative(media, anchor, transition, false);
    else if (anchor && (ends || media_state(media) == NCL_OCCURRING))
        event_transition(&anchor->event, transition, NULL);
    else if (!anchor && ends)
        media_end(media, &(Instruction){transition});
    else if (!anchor && transition != NCL_START)
        media_hold(media, transition);
}

void content_transition(Content *content, NclEventType type, const char *name, NclAction transition,
                        const char *value)
{
    if (!is_presented(content))
        return;
    Media *media = content->media;
    Presentation *presentation = begin(content);
    Anchor *anchor = find_anchor(media, name);
    if (type == NCL_ATTRIBUTION) {
        if (property_is_declared(media->node, name))
            attribution_instruct(
                property_of(media->node, name), transition,
                &(Assignment){value, .origin = media->node->element, .from_player = true});
    } else if (anchor || !*name) {
        if (type == NCL_PRESENTATION)
            move_presentation(content, anchor, transition);
        else if (type == NCL_SELECTION)
            selection_make(selection_of(media->node, anchor, NULL), NULL, true);
    }
    cascade_finish(presentation);
}
