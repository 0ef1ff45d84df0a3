#include "mpeg/decoder/queue.h"

#include "mpeg/quota.h"

/* How long a command holds up those behind it, and is kept after that. */
#define WAIT_FOR_REPEAT (1 * G_TIME_SPAN_SECOND)
#define WAIT_FOR_UPDATE (2 * G_TIME_SPAN_SECOND)
#define WAIT_FOR_PROGRESS (10 * G_TIME_SPAN_SECOND)
#define WAIT_FOR_APPLICATION (60 * G_TIME_SPAN_SECOND)
#define KEEP_ASIDE (5 * G_TIME_SPAN_MINUTE)

typedef struct {
    StreamEvent event;
    gint64 since;
    ResolutionState state; /* when it was last tried; RESOLVED before that */
    bool is_aside;
} Waiting;

struct CommandQueue {
    const Decoder *decoder;
    CommandFunc run;
    void *data;
    GQueue waiting;
    gint64 progressed;
    bool has_added_document;
};

static void waiting_free(void *data)
{
    Waiting *waiting = data;
    command_free(waiting->event.command);
    g_free(waiting);
}

CommandQueue *command_queue_new(const Decoder *decoder, CommandFunc run, void *data)
{
    CommandQueue *queue = g_new(CommandQueue, 1);
    *queue = (CommandQueue){decoder, run, data};
    return queue;
}

void command_queue_free(CommandQueue *queue)
{
    if (!queue)
        return;
    g_queue_clear_full(&queue->waiting, waiting_free);
    g_free(queue);
}

/* How many versions `later` was sent after `origin`; 0 if it was not, or is of another table. */
static int versions_after(const EventOrigin *origin, const EventOrigin *later)
{
    int ahead = (later->version - origin->version) & (VERSION_COUNT - 1);
    bool is_same_table = origin->pid == later->pid && origin->extension == later->extension;
    return is_same_table && ahead < VERSION_COUNT / 4 ? ahead : 0;
}

void command_queue_add(CommandQueue *queue, StreamEvent *event, gint64 now)
{
    if (queue->waiting.length == LIMIT_WAITING_COMMANDS) {
        warnings_add(queue->decoder->warnings,
                     "more than %d commands are waiting; the oldest are dropped",
                     LIMIT_WAITING_COMMANDS);
        waiting_free(g_queue_pop_head(&queue->waiting));
    }
    Waiting *waiting = g_new(Waiting, 1);
    *waiting = (Waiting){*event, now};
    waiting->event.data = (Reader){0};
    event->command = NULL;
    /* The repeat of one that was lost goes before those that overtook it. */
    GList *before = NULL;
    for (GList *link = queue->waiting.tail;
         link && versions_after(&event->origin, &((Waiting *)link->data)->event.origin);
         link = link->prev)
        before = link;
    g_queue_insert_before(&queue->waiting, before, waiting);
}

static bool awaits_application(const CommandQueue *queue, const Waiting *waiting,
                               const QueueMoment *moment)
{
    if (waiting->event.command->tag <= RODA_EDIT_ADD_DOCUMENT)
        return false;
    if (moment->application == APPLICATION_LOADING)
        return moment->now - queue->progressed < WAIT_FOR_APPLICATION;
    return moment->application == APPLICATION_UNHEARD && !queue->has_added_document &&
           moment->now - waiting->since < WAIT_FOR_PROGRESS;
}

static bool may_still_wait(const CommandQueue *queue, const Waiting *waiting,
                           const QueueMoment *moment)
{
    if (moment->is_end)
        return false;
    if (waiting->state == NOT_ON_AIR)
        return moment->now - waiting->since < WAIT_FOR_UPDATE;
    return waiting->state == RESOLVED ||
           moment->now - MAX(waiting->since, queue->progressed) < WAIT_FOR_PROGRESS;
}

/* True if it is done with, whether it ran or not. */
static bool try_to_run(CommandQueue *queue, Waiting *waiting, const QueueMoment *moment)
{
    const StreamEvent *event = &waiting->event;
    bool may_wait = may_still_wait(queue, waiting, moment);
    bool steps_aside = !may_wait && !waiting->is_aside;
    if (waiting->state != RESOLVED && !steps_aside && !(moment->changes & CHANGED_FILES))
        return waiting->is_aside && moment->now - waiting->since > KEEP_ASIDE;
    const char *name = roda_edit_commands[event->command->tag].name;
    Warnings *warnings = queue->decoder->warnings;
    if (!decoder_is_editing_event(queue->decoder, event->id)) {
        warnings_add(warnings, "%s is ignored: event %u is not named nclEditingCommand", name,
                     event->id);
        return true;
    }
    g_autoptr(Resolution) resolution =
        references_resolve(queue->decoder, event->command, event->origin.pid, may_wait);
    waiting->state = resolution->state;
    if (resolution->state == RESOLVED) {
        queue->has_added_document |= event->command->tag == RODA_EDIT_ADD_DOCUMENT;
        queue->run(queue->data, event, resolution);
    } else if (resolution->state == UNRESOLVABLE || steps_aside) {
        warnings_add(warnings, "%s cannot be run: %s", name, resolution->cause);
        waiting->is_aside = true;
    }
    return resolution->state == RESOLVED || resolution->state == UNRESOLVABLE;
}

void command_queue_advance(CommandQueue *queue, const QueueMoment *moment)
{
    if (moment->changes & (CHANGED_LOADING | CHANGED_APPLICATIONS))
        queue->progressed = moment->now;
    for (GList *link = queue->waiting.head, *next; link; link = next) {
        next = link->next;
        Waiting *waiting = link->data;
        bool is_early =
            waiting->event.follows_loss && moment->now - waiting->since < WAIT_FOR_REPEAT;
        if (!moment->is_end && waiting->state == RESOLVED &&
            (is_early || awaits_application(queue, waiting, moment)))
            return;
        if (try_to_run(queue, waiting, moment)) {
            waiting_free(waiting);
            g_queue_delete_link(&queue->waiting, link);
        } else if (!waiting->is_aside) {
            return;
        }
    }
}
