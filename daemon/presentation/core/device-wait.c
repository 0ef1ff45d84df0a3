#include "daemon/presentation/core/device-wait.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/node.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/properties/device-class.h"

typedef struct {
    Media *media;
    char *interface;  /* by name, since an edit may replace the element */
    gint64 origin;    /* the time at which it would have been at its beginning */
    gint64 paused_at; /* or NCL_NO_TIME */
    guint64 serial;
} Waiting;

static void waiting_free(void *waiting)
{
    g_free(((Waiting *)waiting)->interface);
    g_free(waiting);
}

void device_wait_cancel(Media *media)
{
    GHashTable *waits = presentation_of(media->node)->device_waits;
    if (waits)
        g_hash_table_remove(waits, media);
}

/* A start would wake a document that has ended, or a context that is paused. */
static bool may_start_in(const Node *node)
{
    const App *app = node->app;
    for (const Node *above = node->parent; above; above = above->parent)
        if (above->whole.state == NCL_PAUSED)
            return false;
    return app->body->whole.state == NCL_OCCURRING && !app->is_replaced;
}

static void start_late(const Waiting *waiting)
{
    Media *media = waiting->media;
    Node *node = media->node;
    if (waiting->paused_at != NCL_NO_TIME || !may_start_in(node) ||
        !device_is_present(presentation_of(node), device_class_of(media)))
        return;
    /* An offset would silence the links that build a nested document's first picture. */
    bool begins_afresh = media->source->content == NCL_CONTENT_DOCUMENT &&
                         device_class_of(media) == DEVICE_PASSIVE_CLASS;
    Instruction start = {NCL_START, media->descriptors[0],
                         begins_afresh ? 0 : now_of(node) - waiting->origin};
    const NclElement *interface =
        waiting->interface ? ncl_find_interface(node->element, waiting->interface) : NULL;
    device_wait_cancel(media);
    node_instruct(node, interface, &start);
    for (Node *alias = node; alias && start.offset; alias = alias->next_alias)
        event_report_change(&alias->whole, NCL_SLEEPING, true);
}

static int compare_waiting(const void *left, const void *right)
{
    const Waiting *a = left, *b = right;
    return (a->serial > b->serial) - (a->serial < b->serial);
}

void device_wait_start_all(Presentation *presentation)
{
    GHashTable *waits = presentation->device_waits;
    if (!waits)
        return;
    g_autoptr(GList) waiting = g_list_sort(g_hash_table_get_values(waits), compare_waiting);
    for (GList *each = waiting; each; each = each->next)
        start_late(each->data);
}

static bool is_within(const Node *node, const Node *outer)
{
    while (node && node != outer && !(node->media && node->media == outer->media))
        node = node->parent ? node->parent : node->app->holder ? node->app->holder->node : NULL;
    return node;
}

static void hold_waiting(const Node *outer, bool pausing)
{
    Presentation *presentation = presentation_of(outer);
    gint64 now = now_of(outer);
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, presentation->device_waits);
    for (Waiting *waiting; g_hash_table_iter_next(&iter, NULL, (void **)&waiting);) {
        if (pausing == (waiting->paused_at != NCL_NO_TIME) ||
            !is_within(waiting->media->node, outer))
            continue;
        waiting->origin += pausing ? 0 : now - waiting->paused_at;
        waiting->paused_at = pausing ? now : NCL_NO_TIME;
    }
    /* The first device may have come while this, or all around it, was paused. */
    if (!pausing)
        device_wait_start_all(presentation);
}

static void await_device(Node *node, const NclElement *interface, gint64 offset)
{
    Presentation *presentation = presentation_of(node);
    if (!presentation->device_waits)
        presentation->device_waits = g_hash_table_new_full(NULL, NULL, NULL, waiting_free);
    Waiting waiting = {node->media, g_strdup(interface ? ncl_interface_name(interface) : NULL),
                       now_of(node) - offset, NCL_NO_TIME, ++presentation->device_wait_serial};
    /* It is the content that takes the entry along when the object is removed. */
    content_of_role(node->media, CONTENT_MAIN);
    g_hash_table_insert(presentation->device_waits, node->media,
                        g_memdup2(&waiting, sizeof waiting));
}

void device_wait_note_instruction(Node *node, const NclElement *interface,
                                  const Instruction *instruction)
{
    Media *media = node->media;
    Presentation *presentation = presentation_of(node);
    NclAction action = instruction->action;
    if (action == NCL_PAUSE || action == NCL_RESUME) {
        /* What a context passes on is dealt with once, when it comes to the context itself. */
        if (presentation->device_waits && !(instruction->inherited && node->parent))
            hold_waiting(node, action == NCL_PAUSE);
    } else if (media && (action != NCL_START || media_is_presented(media))) {
        device_wait_cancel(media);
    } else if (media && !content_check_device(media)) {
        await_device(node, interface, instruction->offset);
    }
}
