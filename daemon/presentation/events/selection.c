#include "daemon/presentation/events/selection.h"

#include "daemon/presentation/events/event.h"
#include "daemon/presentation/properties/properties.h"

Selection *selection_existing(const Node *node, const Anchor *anchor, const char *key)
{
    for (GSList *each = anchor ? anchor->selections : node->owner->selections; each;
         each = each->next) {
        Selection *selection = each->data;
        if (g_strcmp0(selection->key, key) == 0)
            return selection;
    }
    return NULL;
}

Selection *selection_of(Node *node, Anchor *anchor, const char *key)
{
    Selection *selection = selection_existing(node, anchor, key);
    if (selection)
        return selection;
    selection = g_new0(Selection, 1);
    selection->event = anchor ? (Event){anchor->event.node, anchor->event.anchor, NCL_SELECTION}
                              : (Event){node, NULL, NCL_SELECTION};
    selection->anchor = anchor;
    selection->key = key;
    GSList **list = anchor ? &anchor->selections : &node->owner->selections;
    *list = g_slist_prepend(*list, selection);
    if (!key)
        return selection;

    GHashTable *by_key = presentation_of(node)->key_selections;
    selection->waiters = g_hash_table_lookup(by_key, key);
    if (!selection->waiters)
        g_hash_table_insert(by_key, g_strdup(key), selection->waiters = g_new0(GQueue, 1));
    /* The table's copy, since the link that named the key may be removed. */
    g_hash_table_lookup_extended(by_key, key, (void **)&selection->key, NULL);
    queue_enter(selection->waiters, &selection->in_key, selection);
    return selection;
}

bool selection_is_possible(const Selection *selection)
{
    if (selection->anchor && selection->anchor->event.state == NCL_SLEEPING)
        return false;
    for (const Node *alias = selection->event.node->owner; alias; alias = alias->next_alias)
        if (alias->whole.state != NCL_SLEEPING && node_is_visible(alias))
            return true;
    return false;
}

void selection_make(Selection *selection, const char *detail, bool announce)
{
    static const NclAction transitions[] = {NCL_START, NCL_STOP};
    for (size_t i = 0; i < G_N_ELEMENTS(transitions); i++) {
        if (announce)
            event_transition(&selection->event, transitions[i], detail);
        else
            event_transition_unannounced(&selection->event, transitions[i]);
    }
}

void selections_press(Presentation *presentation, const char *key)
{
    const GQueue *waiters = g_hash_table_lookup(presentation->key_selections, key);
    if (waiters)
        FOR_EACH (Selection, selection, waiters)
            if (selection_is_possible(selection))
                selection_make(selection, key, true);
}

static void selection_free(void *data)
{
    Selection *selection = data;
    queue_leave(selection->waiters, &selection->in_key);
    g_free(selection);
}

void selections_free(GSList *selections)
{
    g_slist_free_full(selections, selection_free);
}
