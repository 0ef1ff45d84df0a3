/* Sources go to the thread's default context, so that a caller can wait in one of its own. */
#include "players/nclua/plugins/link.h"

static gboolean refuse(void *data)
{
    NetworkLink *link = data;
    link_end(link, g_steal_pointer(&link->refusal));
    return G_SOURCE_REMOVE;
}

void *link_new(size_t size, const NetworkClient *client, void (*clear)(NetworkLink *link))
{
    NetworkLink *link = g_rc_box_alloc0(size);
    *link = (NetworkLink){*client, {client->policy}, g_cancellable_new(), .clear = clear};
    if (roda_network_guard_begin(&link->guard, &link->refusal))
        link_set_deadline(link, client->timeout_ms, link_time_out);
    else
        link_set_deadline(link, 1, refuse);
    return link;
}

static void link_clear(void *data)
{
    NetworkLink *link = data;
    link->clear(link);
    link_drop_source(&link->deadline);
    g_clear_error(&link->refusal);
    g_object_unref(link->cancellable);
}

void link_unref(NetworkLink *link)
{
    if (link)
        g_rc_box_release_full(link, link_clear);
}

void link_close(NetworkLink *link)
{
    link->client.notify = NULL;
    g_cancellable_cancel(link->cancellable);
    link_unref(link);
}

void link_drop_source(GSource **source)
{
    if (*source)
        g_source_destroy(*source);
    g_clear_pointer(source, g_source_unref);
}

void link_set_deadline(NetworkLink *link, guint timeout_ms, GSourceFunc expired)
{
    link_drop_source(&link->deadline);
    if (!timeout_ms)
        return;
    link->deadline = g_timeout_source_new(timeout_ms);
    g_source_set_callback(link->deadline, expired, link, NULL);
    g_source_attach(link->deadline, g_main_context_get_thread_default());
}

gboolean link_time_out(void *link)
{
    link_end(link, g_error_new_literal(G_IO_ERROR, G_IO_ERROR_TIMED_OUT, "timed out"));
    return G_SOURCE_REMOVE;
}

void link_notify(NetworkLink *link, const NetworkNotice *notice)
{
    NetworkClient client = link->client;
    if (notice->kind == NOTICE_ENDED)
        link->client.notify = NULL;
    if (client.notify)
        client.notify(client.data, notice);
}

void link_end(NetworkLink *link, GError *error)
{
    if (error)
        roda_network_guard_explain(&link->guard, &error);
    link_notify(link, &(NetworkNotice){NOTICE_ENDED, error ? error->message : NULL});
    g_clear_error(&error);
}
