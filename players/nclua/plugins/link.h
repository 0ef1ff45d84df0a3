/* What the files of the network plug-in share. */
#pragma once

#include "common/network-guard.h"
#include "players/nclua/plugins/network.h"

/* Counted: an operation under way holds a reference, and finds the link closed when it ends. */
struct NetworkLink {
    NetworkClient client; /* `notify` is NULL once it has ended or is closed */
    RodaNetworkGuard guard;
    GCancellable *cancellable;
    GSource *deadline;
    GError *refusal; /* why it will end at once */
    void (*clear)(NetworkLink *link);
};

/* `size` is that of the structure which it begins. Ends by itself if the policy is "off". */
void *link_new(size_t size, const NetworkClient *client, void (*clear)(NetworkLink *link));
void link_unref(NetworkLink *link);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(NetworkLink, link_unref)
void link_close(NetworkLink *link);

/* Calls `expired` with the link after that long, in place of any earlier deadline. 0 for never. */
void link_set_deadline(NetworkLink *link, guint timeout_ms, GSourceFunc expired);
/* An `expired` that ends the link. */
gboolean link_time_out(void *link);

void link_notify(NetworkLink *link, const NetworkNotice *notice);
/* Takes over `error`, which is NULL for a good end. */
void link_end(NetworkLink *link, GError *error);

void link_drop_source(GSource **source);

NetworkLink *http_open(const NetworkClient *client, const HttpRequest *request, const char **cause);
