#include "players/nclua/script/fetch.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "players/nclua/plugins/network.h"
#include "players/nclua/script/plugin.h"

enum {
    /* Well within the time that the formatter waits for a player's answer. */
    FETCH_TIMEOUT_MS = 8000,
};

typedef struct {
    int fd, cause;
    bool done;
} Fetch;

static void on_fetched(void *data, const NetworkNotice *notice)
{
    Fetch *fetch = data;
    fetch->done = true;
    fetch->cause = notice->status / 100 == 4 ? ENOENT : EIO;
    if (notice_is_success(notice) && (fetch->fd = memfd_create("roda-file", MFD_CLOEXEC)) >= 0 &&
        pwrite(fetch->fd, notice->bytes, notice->length, 0) != (ssize_t)notice->length) {
        close(fetch->fd);
        fetch->fd = -1;
    }
}

int fetch_file(Script *script, const char *uri)
{
    const NetworkPlugin *plugin = plugin_load("network");
    Fetch fetch = {-1, ENOENT};
    const char *cause;
    /* A context of its own, so that nothing else reaches the script in the meantime. */
    g_autoptr(GMainContext) context = g_main_context_new();
    g_main_context_push_thread_default(context);
    NetworkClient client = {script->request->network, FETCH_TIMEOUT_MS, on_fetched, &fetch};
    NetworkLink *link =
        plugin ? plugin->open_http(&client, &(HttpRequest){"GET", uri}, &cause) : NULL;
    while (link && !fetch.done)
        g_main_context_iteration(context, TRUE);
    if (link)
        plugin->close(link);
    while (g_main_context_iteration(context, FALSE))
        continue;
    g_main_context_pop_thread_default(context);
    errno = fetch.cause;
    return fetch.fd;
}
