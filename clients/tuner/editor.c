#include "clients/tuner/editor.h"

/* NULL if its files could not be written. `pushed` is the snapshot of those from NCL sections. */
static char *locate(Store *store, const Place *place, Snapshot *pushed)
{
    Snapshot *snapshot = place->carousel ? store_put_carousel(store, place->carousel) : pushed;
    if (!snapshot)
        return NULL;
    snapshot->is_pinned = true;
    return g_build_filename(snapshot->path, place->path, NULL);
}

void editor_send(Channel *channel, Store *store, const StreamEvent *event,
                 const Resolution *resolution)
{
    const Command *command = event->command;
    Snapshot *pushed =
        resolution->pushed->entries->len > 0 ? store_put_files(store, resolution->pushed) : NULL;
    g_autofree char *document =
        resolution->document.tree ? locate(store, &resolution->document, pushed) : NULL;
    if (resolution->document.tree && !document)
        return;
    for (guint i = 0; i < resolution->mounts->len; i++) {
        const Place *place = &g_array_index(resolution->mounts, Place, i);
        g_autofree char *path = locate(store, place, pushed);
        if (path)
            channel_call(channel, "Mount", g_variant_new("(ss)", place->uri, path));
    }

    const RodaEditCommand *syntax = &roda_edit_commands[command->tag];
    GVariantBuilder arguments = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_STRING_ARRAY);
    for (guint i = 0; i < command->words->len; i++)
        g_variant_builder_add(&arguments, "s", command->words->pdata[i]);
    if (command->references->len > 0) {
        g_variant_builder_add(&arguments, "s",
                              resolution->literal ? resolution->literal : document);
        if (g_str_equal(syntax->parameters[command->words->len], "uri"))
            g_variant_builder_add(&arguments, "s", "null");
    }
    GVariantDict options = G_VARIANT_DICT_INIT(NULL);
    if (event->npt != 0)
        g_variant_dict_insert(&options, "npt", "x", ticks_to_microseconds(event->npt));
    /* The picture may still be on the time base before it. */
    if (event->npt != 0 && event->content_id >= 0)
        g_variant_dict_insert(&options, "content-id", "y", event->content_id);
    if (event->is_fresh)
        g_variant_dict_insert(&options, "fresh", "b", true);
    channel_call(
        channel, "Edit",
        g_variant_new("(sas@a{sv})", syntax->name, &arguments, g_variant_dict_end(&options)));
}
