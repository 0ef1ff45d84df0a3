#include "daemon/presentation/core/media.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/content/mirror.h"
#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/events/variable-changes.h"
#include "daemon/presentation/input/focus.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/layout.h"

static bool is_document(const Media *media)
{
    return media->source->content == NCL_CONTENT_DOCUMENT;
}

static bool is_imperative(const Media *media)
{
    const Content *content = media->contents[CONTENT_MAIN];
    return content && content->traits.is_imperative;
}

static bool is_same_instance(const Node *node)
{
    return node->definition == node->element ||
           NCL_AS(Node, node->element)->instance == NCL_INSTANCE_SAME;
}

/* The referred node and its instSame reuses start together (H.761 7.2.11). */
static void start_nodes(Node *node, bool quiet)
{
    node_transition(node, NCL_START, quiet);
    for (Node *alias = node->owner; alias && is_same_instance(node); alias = alias->next_alias)
        if (alias->definition == node->definition && is_same_instance(alias) &&
            composite_admits(alias))
            node_transition(alias, NCL_START, quiet);
}

static bool present(Node *node, const NclElement *interface, const Instruction *instruction)
{
    Media *media = node->media;
    Presentation *presentation = presentation_of(node);
    content_choose_descriptors(media, instruction->descriptor);
    media->provider = mirror_find_provider(media);
    media->offset = instruction->offset;
    media->main_anchor = target_anchor(media, interface);
    if (!content_open_all(media))
        return false;
    /* An area that is not in time names a piece of code or a chain, not a place to start from. */
    const NclArea *area = media->main_anchor ? media->main_anchor->area : NULL;
    if (area &&
        (is_document(media) || (is_imperative(media) && !area->begin.unit && !area->end.unit)))
        media->main_anchor = NULL;
    if (!timeline_can_start(media))
        return false;

    media->order = ++presentation->starts;
    media->timeline = (Timeline){.content_end = NCL_NO_TIME};
    media->main_running = !area || media->main_anchor;
    queue_enter(&presentation->presented, &media->in_presented, media);
    if (is_imperative(media) && content_is_live(media->contents[CONTENT_MAIN]))
        variables_subscribe(media);
    layout_check_region(media);
    node_note_start(node, interface, instruction);
    start_nodes(node, instruction->offset > 0);
    focus_note_change(media);
    dirty_mark(media);
    return true;
}

void media_play(Media *media)
{
    media->awaiting_content = false;
    timeline_start(media);
    /* A script that is started by an anchor does not run its main code. */
    if (!is_imperative(media) || media->main_running)
        content_instruct(media, NCL_START, NULL, media->timeline.entry);
    timeline_run_first_cues(media);
    if (media->timeline.paused)
        content_instruct(media, NCL_PAUSE, NULL, 0);
}

static void start(Node *node, const NclElement *interface, const Instruction *instruction)
{
    Media *media = node->media;
    if (!present(node, interface, instruction))
        return;
    if (is_document(media) || is_imperative(media) || !timeline_needs_facts(media))
        media_play(media);
    else
        media->awaiting_content = true;
}

/* The provider is about to end: one of those that mirror it plays on for the rest. */
static void hand_over_to_mirror(Media *provider)
{
    if (!provider->node->app->has_mirrors)
        return;
    Media *successor = NULL;
    FOR_EACH (Media, viewer, &presentation_of(provider->node)->presented) {
        if (viewer->provider != provider)
            continue;
        viewer->provider = successor;
        dirty_mark(viewer);
        if (successor)
            continue;
        viewer->offset = timeline_position(provider);
        if (provider->timeline.content_over || !content_open_all(viewer)) {
            timeline_content_ended(viewer);
            continue;
        }
        successor = viewer;
        content_instruct(successor, NCL_START, NULL, successor->offset);
        if (media_state(successor) == NCL_PAUSED)
            content_instruct(successor, NCL_PAUSE, NULL, 0);
        timeline_take_over(successor, successor->offset);
    }
}

void media_end(Media *media, const Instruction *instruction)
{
    if (!media_is_presented(media) || media->closing)
        return;
    NclAction action = instruction->action;
    media->closing = true;
    if (is_document(media))
        nested_end(media, action);
    hand_over_to_mirror(media);
    MEDIA_FOR_EACH_ANCHOR (anchor, media) {
        if (action == NCL_STOP && timeline_outlasts(media, anchor))
            anchor->event.state = NCL_SLEEPING;
        else
            event_transition(&anchor->event, action, NULL);
    }
    attribution_instruct_all(media->node, action);

    content_instruct(media, action, NULL, 0);
    timeline_stop(media);
    queue_leave(&presentation_of(media->node)->presented, &media->in_presented);
    queue_leave(&presentation_of(media->node)->scripts, &media->in_scripts);
    media->awaiting_content = false;
    media->provider = NULL;
    content_note_idle(media);
    focus_note_change(media);
    dirty_mark(media);
    for (Node *alias = media->node; alias; alias = alias->next_alias) {
        if (alias->whole.state == NCL_SLEEPING)
            continue;
        node_note_end(alias, instruction);
        node_transition(alias, action, false);
    }
    media->closing = false;
}

static void transition_nodes(Media *media, NclAction action)
{
    for (Node *alias = media->node; alias; alias = alias->next_alias)
        node_transition(alias, action, false);
}

void media_hold(Media *media, NclAction action)
{
    bool pausing = action == NCL_PAUSE;
    if (media_state(media) != (pausing ? NCL_OCCURRING : NCL_PAUSED))
        return;
    timeline_hold(media, pausing);
    if (!media->timeline.content_over)
        content_instruct(media, action, NULL, 0);
    dirty_mark(media);

    if (!pausing)
        transition_nodes(media, action);
    /* A clip follows its own chain. */
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        if ((pausing || anchor->paused_with_whole) && !(anchor->area->clip && is_document(media)))
            anchor->paused_with_whole = event_transition(&anchor->event, action, NULL) && pausing;
    attribution_instruct_all(media->node, action);
    if (pausing)
        transition_nodes(media, action);
}

static void infer_whole(Media *media, NclAction cause)
{
    int counts[3] = {0};
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        counts[anchor->event.state]++;
    if (media->main_running || counts[NCL_OCCURRING])
        return;
    if (counts[NCL_PAUSED])
        media_hold(media, NCL_PAUSE);
    else
        media_end(media, &(Instruction){cause == NCL_ABORT ? NCL_ABORT : NCL_STOP});
}

void media_instruct_imperative(Media *media, Anchor *anchor, NclAction action, bool tell_player)
{
    if (anchor ? !event_allows(&anchor->event, action) : media->main_running)
        return;
    if (action == NCL_START || action == NCL_RESUME)
        media_hold(media, NCL_RESUME);
    if (tell_player)
        content_instruct(media, action, anchor, 0);
    if (!anchor) {
        media->main_running = true;
        return;
    }
    anchor->paused_with_whole = false;
    event_transition(&anchor->event, action, NULL);
    infer_whole(media, action);
}

/* A gradSame node joins an instance that is already being presented. */
static void join(Node *node)
{
    start_nodes(node, false);
    if (media_state(node->media) == NCL_PAUSED)
        transition_nodes(node->media, NCL_PAUSE);
}

/* Ending one settings node leaves the others, or a context could take the whole document along. */
static bool leave_settings(Node *node, const Instruction *instruction)
{
    bool others_stay = false;
    if (node->owner != node->app->settings ||
        (instruction->action != NCL_STOP && instruction->action != NCL_ABORT))
        return false;
    for (const Node *alias = node->owner; alias; alias = alias->next_alias)
        others_stay |= alias->whole.state != NCL_SLEEPING && alias != node &&
                       alias->definition != node->element;
    for (Node *alias = node->owner; alias && others_stay; alias = alias->next_alias)
        if (alias == node || alias->definition == node->element)
            node_transition(alias, instruction->action, false);
    return others_stay;
}

void media_instruct(Node *node, const NclElement *interface, const Instruction *instruction)
{
    Media *media = node->media;
    Instruction given = *instruction;
    bool is_asleep = node->whole.state == NCL_SLEEPING;
    if (media->closing || (is_asleep && given.action != NCL_START))
        return;
    if (is_asleep && media_is_presented(media)) {
        join(node);
        return;
    }
    if (given.action == NCL_START && media_state(media) == NCL_PAUSED && !interface &&
        ncl_document_edition(node->app->document) == NCL_EDITION_2006)
        given.action = NCL_RESUME;
    if (is_asleep)
        start(node, interface, &given);
    else if (leave_settings(node, &given))
        return;
    if (!media_is_presented(media))
        return;

    Anchor *anchor = target_anchor(media, interface);
    if (is_document(media) && nested_instruct(media, anchor, &given))
        return;
    if (is_imperative(media) && (anchor || given.action == NCL_START))
        media_instruct_imperative(media, anchor, given.action, true);
    else if (given.action == NCL_STOP || given.action == NCL_ABORT)
        media_end(media, &given);
    else if (given.action != NCL_START)
        media_hold(media, given.action);
}
