#include "clients/tuner/input/loop-source.h"

#include <stdbool.h>

struct LoopSource {
    GSource source;
    void (*wake)(void *data);
    void *data;
    int fd;
    void *fd_tag;
    gint64 moment;
};

/* g_source_set_ready_time() would do, but costs three more system calls each time. */
static gboolean prepare(GSource *source, int *timeout_ms)
{
    gint64 moment = ((LoopSource *)source)->moment;
    gint64 wait = MAX(moment - g_source_get_time(source), 0);
    *timeout_ms = moment < 0 ? -1 : (int)((wait + 999) / 1000);
    return *timeout_ms == 0;
}

static gboolean check(GSource *source)
{
    return prepare(source, &(int){0});
}

static gboolean dispatch(GSource *source, GSourceFunc callback, void *data)
{
    LoopSource *loop_source = (LoopSource *)source;
    loop_source->wake(loop_source->data);
    return G_SOURCE_CONTINUE;
}

LoopSource *loop_source_new(void (*wake)(void *data), void *data)
{
    static GSourceFuncs functions = {prepare, check, dispatch};
    LoopSource *loop_source = (LoopSource *)g_source_new(&functions, sizeof(LoopSource));
    loop_source->wake = wake;
    loop_source->data = data;
    loop_source->fd = -1;
    loop_source->moment = -1;
    /* It never does recurse. Without this, GLib takes its descriptor out for every dispatch. */
    g_source_set_can_recurse(&loop_source->source, true);
    g_source_attach(&loop_source->source, NULL);
    return loop_source;
}

void loop_source_free(LoopSource *loop_source)
{
    if (!loop_source)
        return;
    g_source_destroy(&loop_source->source);
    g_source_unref(&loop_source->source);
}

void loop_source_set(LoopSource *loop_source, int readable_fd, gint64 moment)
{
    if (readable_fd != loop_source->fd) {
        if (loop_source->fd >= 0)
            g_source_remove_unix_fd(&loop_source->source, loop_source->fd_tag);
        if (readable_fd >= 0)
            loop_source->fd_tag = g_source_add_unix_fd(&loop_source->source, readable_fd, G_IO_IN);
        loop_source->fd = readable_fd;
    }
    loop_source->moment = moment;
}
