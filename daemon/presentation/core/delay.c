#include "daemon/presentation/core/delay.h"

#include "daemon/presentation/core/composite.h"
#include "daemon/presentation/core/firing.h"

static NclState state_of(const Delay *delay)
{
    return delay->holds ? NCL_PAUSED : NCL_OCCURRING;
}

static void withdraw(Delay *delay)
{
    timer_cancel(&delay->timer);
    queue_leave(delay->spec.subject_delays, &delay->in_subject);
    Composite *context = delay->spec.context->composite;
    queue_leave(&context->delays, &delay->in_context);
    if (g_queue_is_empty(&context->delays))
        queue_leave(&presentation_of(delay->spec.context)->waiting_contexts,
                    &context->in_waiting_contexts);
    if (delay->spec.waiting)
        queue_leave(&delay->spec.waiting->waits, &delay->in_waiting);
}

void delay_set_waiting(Delay *delay, Node *waiting)
{
    if (delay->spec.waiting)
        queue_leave(&delay->spec.waiting->waits, &delay->in_waiting);
    delay->spec.waiting = waiting;
    if (waiting)
        queue_enter(&waiting->waits, &delay->in_waiting, delay);
}

void delay_cancel(Delay *delay)
{
    withdraw(delay);
    composite_count(delay->spec.context, state_of(delay), NCL_SLEEPING);
    g_free(delay);
}

static void expire(void *data)
{
    Delay *delay = data;
    Presentation *presentation = presentation_of(delay->spec.context);
    withdraw(delay);
    presentation->current = (Firing){.serial = delay->firing, .chain = delay->chain};
    /* Only one that took no time can be part of a cycle. */
    if (delay->remaining || firing_count_action(presentation, delay->spec.context->element))
        delay->spec.run(delay);
    /* Counted until now, so that a switch does not end between two repeats of its child. */
    delay_cancel(delay);
}

static void arm(Delay *delay)
{
    Scheduler *scheduler = &presentation_of(delay->spec.context)->scheduler;
    timer_set(&delay->timer, scheduler, scheduler->now + delay->remaining, expire, delay);
}

void delay_start(const DelaySpec *spec, gint64 length)
{
    Presentation *presentation = presentation_of(spec->context);
    Delay *delay = g_new0(Delay, 1);
    delay->spec = *spec;
    delay->firing = presentation->current.serial;
    delay->chain = presentation->current.chain;
    delay->remaining = length;
    if (spec->context->whole.state == NCL_SLEEPING)
        composite_wake(spec->context, NULL);
    queue_enter(&spec->context->composite->delays, &delay->in_context, delay);
    queue_enter(&presentation->waiting_contexts, &spec->context->composite->in_waiting_contexts,
                spec->context);
    if (spec->waiting)
        queue_enter(&spec->waiting->waits, &delay->in_waiting, delay);
    if (spec->subject_delays)
        queue_enter(spec->subject_delays, &delay->in_subject, delay);
    composite_count(spec->context, NCL_SLEEPING, NCL_OCCURRING);
    presentation->look_ahead_is_due = true;
    arm(delay);
}

void delay_reassign(Delay *delay, void *subject, GQueue *subject_delays, int index)
{
    queue_leave(delay->spec.subject_delays, &delay->in_subject);
    delay->spec.subject = subject;
    delay->spec.subject_delays = subject_delays;
    delay->spec.index = index;
    queue_enter(subject_delays, &delay->in_subject, delay);
}

void delay_hold(Delay *delay, DelayHold reason, bool held)
{
    NclState before = state_of(delay);
    delay->holds = held ? delay->holds | reason : delay->holds & ~reason;
    if (state_of(delay) == before)
        return;
    if (delay->holds) {
        delay->remaining = delay->timer.due - now_of(delay->spec.context);
        timer_cancel(&delay->timer);
    } else {
        arm(delay);
    }
    composite_count(delay->spec.context, before, state_of(delay));
}
