/* The links of these queues are embedded in their members, so entering allocates nothing. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Walks a GQueue; the body may unlink the current item. */
#define FOR_EACH(Type, item, queue)                                                                \
    for (GList *item##_at = (queue)->head, *item##_next;                                           \
         item##_at && (item##_next = item##_at->next, true); item##_at = item##_next)              \
        for (__typeof__(Type) *(item) = item##_at->data; (item); (item) = NULL)

/* A GList that is embedded in its owner is in a queue exactly when its data is set. */
static inline void queue_enter(GQueue *queue, GList *link, void *owner)
{
    if (link->data)
        return;
    link->data = owner;
    g_queue_push_tail_link(queue, link);
}

static inline void queue_leave(GQueue *queue, GList *link)
{
    if (link->data)
        g_queue_unlink(queue, link);
    link->data = NULL;
}
