#include "daemon/presentation/tree/interfaces.h"

#include "daemon/presentation/content/player-calls.h"
#include "daemon/presentation/core/nested.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/events/selection.h"

guint anchor_hash(const void *data)
{
    const Anchor *anchor = data;
    return g_direct_hash(anchor->media) ^ g_direct_hash(anchor->area) * 31;
}

gboolean anchor_equal(const void *left, const void *right)
{
    const Anchor *a = left, *b = right;
    return a->media == b->media && a->area == b->area;
}

Anchor *interface_add_anchor(Node *node, const NclElement *area)
{
    Media *media = node->media;
    if (target_anchor(media, area))
        return NULL;
    Anchor *anchor = g_new(Anchor, 1);
    *anchor = (Anchor){media, NCL_AS(Area, area), {node, area->id, NCL_PRESENTATION}};
    media->anchors = media->anchors ? media->anchors : g_ptr_array_new();
    g_ptr_array_add(media->anchors, anchor);
    g_hash_table_add(presentation_of(node)->anchors, anchor);
    return anchor;
}

void interface_note_anchor(Anchor *anchor)
{
    Media *media = anchor->media;
    content_add_anchor(media, anchor);
    if (media->nested)
        nested_connect_anchor(media, anchor);
    if (media_is_presented(media) && !media->awaiting_content)
        timeline_add_anchor(media, anchor);
}

void anchor_free(Anchor *anchor)
{
    g_hash_table_remove(presentation_of(anchor->media->node)->anchors, anchor);
    selections_free(anchor->selections);
    g_free(anchor);
}

static void remove_anchor(Anchor *anchor)
{
    Media *media = anchor->media;
    content_remove_anchor(media, anchor);
    timeline_remove_anchor(media, anchor);
    if (media->nested)
        nested_disconnect_anchor(media, anchor);
    media->awaited_anchors = g_slist_remove_all(media->awaited_anchors, anchor);
    for (Node *alias = media->node; alias; alias = alias->next_alias)
        if (alias->repeat_interface == &anchor->area->base)
            alias->repeat_interface = NULL;
    g_ptr_array_remove(media->anchors, anchor);
    anchor_free(anchor);
}

void interface_remove(Node *node, const NclElement *old)
{
    Anchor *anchor = target_anchor(node->media, old);
    if (anchor)
        remove_anchor(anchor);
    node->owner->declared = g_slist_remove_all(node->owner->declared, old);
}
