#include "daemon/presentation/devices/followed.h"

#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/devices/catch-up.h"
#include "daemon/presentation/devices/follower-state.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/input/input.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/scene/scene.h"

enum {
    /* An instruction that is later than this is worth a seek, or a skip. */
    MAX_LATENESS = 20 * 1000,
    MAX_SKIPS = 2000,
};

void followed_report(const Followed *followed, const char *kind, ...)
{
    const char *words[8] = {kind};
    va_list more;
    va_start(more, kind);
    for (size_t i = 1; i < G_N_ELEMENTS(words) - 1 && words[i - 1]; i++)
        words[i] = va_arg(more, const char *);
    va_end(more);
    const Follower *follower = followed->follower;
    follower->events->report(follower->data, followed->number, followed->run, words);
}

void followed_fail(Followed *followed, const char *cause)
{
    if (!followed->told_failed)
        followed_report(followed, "failed", cause, NULL);
    followed->told_failed = true;
}

static Content *content_of(const Followed *followed)
{
    return followed->node->media->contents[CONTENT_MAIN];
}

static void instruct(Followed *followed, const NclElement *area, const Event *event,
                     const Instruction *instruction)
{
    followed->instructed = event;
    node_instruct(followed->node, area, instruction);
    followed->instructed = NULL;
}

static void instruct_whole(Followed *followed, NclAction action, gint64 offset)
{
    instruct(followed, NULL, &followed->node->whole, &(Instruction){action, .offset = offset});
}

static gint64 parent_position(const Followed *followed)
{
    return followed->position + (followed->paused ? 0 : now_of(followed->node) - followed->time);
}

static void begin_run(Followed *followed, guint32 run)
{
    if (followed->run == run)
        return;
    followed_end(followed, NCL_STOP);
    followed->run = run;
    followed->told_ended = followed->told_failed = content_of(followed)->failed = false;
}

void followed_start(Followed *followed, guint32 run, gint64 position, gint64 time)
{
    Node *node = followed->node;
    begin_run(followed, run);
    bool was_asleep = node->whole.state == NCL_SLEEPING;
    followed->position = position;
    followed->time = time;
    followed->is_untimed = followed->is_new = was_asleep;
    followed->paused = false;
    gint64 offset = now_of(node) - time > MAX_LATENESS ? parent_position(followed) : position;
    offset = content_of(followed)->sync && was_asleep ? offset : 0;
    instruct_whole(followed, NCL_START, offset);
    if (offset)
        event_report_change(&node->whole, NCL_SLEEPING, true);
    if (!media_is_presented(node->media))
        followed_fail(followed, "the device cannot start it");
}

static bool is_catching_up(const Followed *followed)
{
    return followed->node->media->source->content == NCL_CONTENT_DOCUMENT &&
           (followed->is_new || followed->lag);
}

void followed_hold(Followed *followed, bool paused, gint64 position, gint64 time)
{
    followed->position = position;
    followed->time = time;
    followed->paused = paused;
    followed->is_untimed = true;
    if (!is_catching_up(followed))
        instruct_whole(followed, paused ? NCL_PAUSE : NCL_RESUME, 0);
}

void followed_end(Followed *followed, NclAction action)
{
    followed->is_untimed = followed->is_new = followed->paused = false;
    followed->lag = 0;
    instruct_whole(followed, action, 0);
}

void followed_instruct_anchor(Followed *followed, guint32 run, const char *id, NclAction action)
{
    if (action == NCL_START)
        begin_run(followed, run);
    MEDIA_FOR_EACH_ANCHOR (anchor, followed->node->media) {
        /* The timeline here runs those that are in time. */
        bool is_timed = anchor->area->begin.unit || anchor->area->end.unit;
        if (g_str_equal(anchor->event.anchor, id) && !is_timed)
            instruct(followed, &anchor->area->base, &anchor->event, &(Instruction){action});
    }
}

void followed_key(Followed *followed, const char *key, bool pressed)
{
    if (media_is_presented(followed->node->media))
        input_give_key(followed->node->media, key, pressed);
}

void followed_set_properties(Followed *followed, GVariant *properties)
{
    Node *node = followed->node;
    g_auto(GVariantDict) for_player = G_VARIANT_DICT_INIT(properties);
    GVariantIter iter;
    const char *name;
    GVariant *value;
    g_variant_iter_init(&iter, properties);
    while (g_variant_iter_loop(&iter, "{&sv}", &name, &value)) {
        g_variant_dict_insert_value(followed->from_parent.properties, name, value);
        if (property_id(node, name) != NCL_PROP_CUSTOM || !property_is_declared(node, name) ||
            !g_variant_is_of_type(value, G_VARIANT_TYPE_STRING))
            continue;
        Property *property = property_of(node, name);
        followed->instructed = &property->event;
        attribution_instruct(
            property, NCL_START,
            &(Assignment){g_variant_get_string(value, NULL), .origin = node->element});
        followed->instructed = NULL;
        g_variant_dict_remove(&for_player, name);
    }
    g_autoptr(GVariant) rest = g_variant_ref_sink(g_variant_dict_end(&for_player));
    if (g_variant_n_children(rest) && content_is_live(content_of(followed)))
        host_of(node)->players->set_properties(content_of(followed)->playback, rest);
}

static void scale_look(Look *look, double across, double down)
{
    Look box = scene_look_of_box(
        (NclBox){look->x * across, look->y * down, look->width * across, look->height * down});
    look->x = box.x;
    look->y = box.y;
    look->width = box.width;
    look->height = box.height;
}

void followed_set_place(Followed *followed, const LayerState *state, bool is_blank, int width,
                        int height)
{
    Node *node = followed->node;
    const PresentationSpec *spec = &presentation_of(node)->spec;
    followed->from_parent.place = *state;
    followed->from_parent.is_blank = is_blank;
    if (state->effect.transition) {
        followed->transition = *state->effect.transition;
        followed->from_parent.place.effect.transition = &followed->transition;
    }
    scale_look(&followed->from_parent.place.look, (double)spec->width / width,
               (double)spec->height / height);
    scale_look(&followed->from_parent.place.goal, (double)spec->width / width,
               (double)spec->height / height);
    /* What is inside a hidden object cannot be selected. */
    if (state->visible != node_is_visible(node)) {
        attribution_preset(property_of(node, "visible"), state->visible ? "true" : "false");
        if (node->media->nested) {
            nested_app(node->media)->focus_unsettled = true;
            dirty_mark_app(nested_app(node->media));
        }
    }
    dirty_mark(node->media);
}

static void report_content(Followed *followed)
{
    const Content *content = content_of(followed);
    const Media *media = content->media;
    if (content->failed || content->state == CONTENT_UNAVAILABLE) {
        followed_fail(followed, "the device cannot play it");
    } else if (!followed->told_prepared &&
               (content->state == CONTENT_READY || !media->source->src)) {
        ContentFacts facts = content->facts;
        g_autofree char *duration = g_strdup_printf(
            "%" G_GINT64_FORMAT, facts.duration == NCL_NO_TIME ? 0 : facts.duration);
        g_autofree char *samples = g_strdup_printf("%u", facts.sample_rate);
        char frames[G_ASCII_DTOSTR_BUF_SIZE];
        followed_report(followed, "prepared", duration,
                        g_ascii_dtostr(frames, sizeof frames, facts.frame_rate), samples, NULL);
        followed->told_prepared = true;
    } else if (!followed->told_ended && media_is_presented(media) && media->timeline.content_over) {
        followed_report(followed, "ended", NULL);
        followed->told_ended = true;
    }
}

static void catch_up_inside(Followed *followed)
{
    Media *media = followed->node->media;
    if (!is_catching_up(followed) || !media->nested)
        return;
    if (followed->is_new) {
        followed->lag = parent_position(followed) > MAX_LATENESS ? parent_position(followed) : 0;
        followed->skips = 0;
        followed->is_new = false;
    }
    followed->lag = followed->skips++ < MAX_SKIPS ? catch_up_step(media, followed->lag) : 0;
    if (!followed->lag && followed->paused)
        instruct_whole(followed, NCL_PAUSE, 0);
}

void followed_settle(Followed *followed)
{
    Media *media = followed->node->media;
    report_content(followed);
    if (!media_is_presented(media) || media->awaiting_content)
        return;
    if (followed->is_untimed && !media->timeline.content_over) {
        media->timeline.position = MAX(parent_position(followed), 0);
        media->timeline.time = now_of(media->node);
        timeline_replan(media);
    }
    followed->is_untimed = false;
    catch_up_inside(followed);
}
