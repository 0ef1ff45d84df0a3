#include "daemon/presentation/core/clip.h"

#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/events/event.h"

struct Clip {
    Anchor *anchor;
    App *app;
    const NclElement *port;
    bool running; /* its chain is, and it has not ended yet */
    bool paused;
    bool is_main;
    gint64 chain_zero; /* while paused, the position in the chain instead */
    Timer timer;
};

static void count_under(const Node *node, const NclElement *port, int counts[3])
{
    if (node->whole.state == NCL_SLEEPING)
        return;
    if (!node->composite) {
        counts[node->whole.state] += node->owner->chain == port;
        return;
    }
    FOR_EACH (Delay, delay, &node->composite->delays)
        counts[delay->holds ? NCL_PAUSED : NCL_OCCURRING] += delay->chain == port;
    FOR_EACH (Node, child, &node->composite->children)
        count_under(child, port, counts);
}

NclState chain_state(const App *app, const NclElement *port)
{
    int counts[3] = {0};
    count_under(app->body, port, counts);
    return counts[NCL_OCCURRING] ? NCL_OCCURRING : counts[NCL_PAUSED] ? NCL_PAUSED : NCL_SLEEPING;
}

static void instruct_under(Node *node, const NclElement *port, NclAction action)
{
    if (node->whole.state == NCL_SLEEPING)
        return;
    if (!node->composite) {
        if (node->owner->chain == port)
            node_instruct(node, NULL, &(Instruction){action, .inherited = true});
        return;
    }
    /* The links inside must not answer the stop by starting the next part of the chain. */
    bool ends = action == NCL_STOP || action == NCL_ABORT;
    bool was_closing = node->composite->closing;
    node->composite->closing |= ends;
    FOR_EACH (Delay, delay, &node->composite->delays) {
        if (delay->chain == port && ends)
            delay_cancel(delay);
        else if (delay->chain == port)
            delay_hold(delay, HELD_BY_CONTEXT, action == NCL_PAUSE);
    }
    FOR_EACH (Node, child, &node->composite->children)
        instruct_under(child, port, action);
    node->composite->closing = was_closing;
    composite_mark_unsettled(node);
}

void chain_instruct(App *app, const NclElement *port, NclAction action)
{
    instruct_under(app->body, port, action);
}

Clip *clip_new(Anchor *anchor, App *app, const NclElement *port)
{
    Clip *clip = g_new(Clip, 1);
    *clip = (Clip){anchor, app, port};
    return clip;
}

void clip_free(Clip *clip)
{
    timer_cancel(&clip->timer);
    g_free(clip);
}

Anchor *clip_anchor(const Clip *clip)
{
    return clip->anchor;
}

const NclElement *clip_port(const Clip *clip)
{
    return clip->port;
}

void clip_make_main(Clip *clip)
{
    clip->is_main = true;
}

static void on_due(void *data);

static void arm(Clip *clip)
{
    const NclClip *span = clip->anchor->area->clip;
    gint64 next = clip->anchor->event.state == NCL_SLEEPING ? span->begin : span->end;
    bool waits = clip->running && !clip->paused && next != NCL_NO_TIME;
    timer_set(&clip->timer, &clip->app->presentation->scheduler,
              waits ? clip->chain_zero + next : NCL_NO_TIME, on_due, clip);
}

static void on_due(void *data)
{
    Clip *clip = data;
    if (event_transition(&clip->anchor->event, NCL_START, NULL)) {
        arm(clip);
        return;
    }
    if (clip->is_main)
        chain_instruct(clip->app, clip->port, NCL_STOP);
    clip_instruct(clip, NCL_STOP);
}

void clip_note_chain_start(Clip *clip, const NclElement *port, gint64 offset)
{
    const NclClip *span = clip->anchor->area->clip;
    if ((port && port != clip->port) || clip->running || span->end <= offset)
        return;
    clip->running = true;
    clip->chain_zero = clip->app->presentation->scheduler.now - offset;
    if (span->begin == offset)
        event_transition(&clip->anchor->event, NCL_START, NULL);
    else if (span->begin < offset)
        clip->anchor->event.state = NCL_OCCURRING;
    arm(clip);
}

void clip_instruct(Clip *clip, NclAction action)
{
    bool ends = action == NCL_STOP || action == NCL_ABORT;
    bool paused = action == NCL_PAUSE;
    if (!clip->running || (!ends && paused == clip->paused))
        return;
    clip->chain_zero = clip->app->presentation->scheduler.now - clip->chain_zero;
    clip->paused = paused;
    clip->running = !ends;
    clip->is_main &= !ends;
    event_transition(&clip->anchor->event, action, NULL);
    arm(clip);
}

bool clip_settle(Clip *clip)
{
    static const NclAction follow[] = {
        [NCL_SLEEPING] = NCL_STOP, [NCL_OCCURRING] = NCL_RESUME, [NCL_PAUSED] = NCL_PAUSE};
    NclState known = clip->paused ? NCL_PAUSED : NCL_OCCURRING;
    NclState state = clip->running ? chain_state(clip->app, clip->port) : known;
    if (state != known)
        clip_instruct(clip, follow[state]);
    return state != known;
}
