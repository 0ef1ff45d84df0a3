#include "tools/test-player/screen.h"

#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/paths.h"
#include "daemon/supervisor/peer.h"
#include "protocol/bus/interfaces.h"
#include "tools/test-player/wait.h"

enum {
    TIMEOUT_MS = 20000,
    TOLERANCE = 64, /* for compression, and a YCbCr matrix other than the encoder's */
};

struct Screen {
    Peer *compositor;
    char *fault;
    guint32 client, last_layer, shown_layer;
    guint64 serial, presented;
    gint64 presented_at;
};

static void on_presented(void *data, GVariant *arguments)
{
    Screen *screen = data;
    g_variant_get(arguments, "(tx)", &screen->presented, &screen->presented_at);
}

static void on_lost(void *data, const char *exit_text)
{
    Screen *screen = data;
    g_free(screen->fault);
    screen->fault = g_strconcat("the compositor ", exit_text, NULL);
}

static GVariant *ask(Screen *screen, const char *method, GVariant *arguments)
{
    g_autoptr(GError) error = NULL;
    GVariant *results =
        roda_proxy_call_wait(peer_proxy(screen->compositor), method, arguments, TIMEOUT_MS, &error);
    if (error && !screen->fault)
        screen->fault = g_strconcat("the compositor does not work: ", error->message, NULL);
    return results;
}

static void tell(Screen *screen, const char *method, GVariant *arguments)
{
    GVariant *results = ask(screen, method, arguments);
    g_clear_pointer(&results, g_variant_unref);
}

Screen *screen_new(GError **error)
{
    static const RodaSignal signals[] = {{"Presented", on_presented}, {0}};
    g_autoptr(Screen) screen = g_new0(Screen, 1);
    g_autofree char *program = roda_path_of_program("roda-compositor");
    const char *size = G_STRINGIFY(SCREEN_WIDTH) "x" G_STRINGIFY(SCREEN_HEIGHT);
    PeerSpec spec = {
        .argv = (const char *[]){program, "--size", size, "--headless", NULL},
        .path = RODA_DISPLAY_PATH,
        .interface = &roda_display1,
        .signals = signals,
        .wayland_fd = -1,
        .lost = on_lost,
        .data = screen,
    };
    screen->compositor = peer_start(&spec, error);
    return screen->compositor ? g_steal_pointer(&screen) : NULL;
}

void screen_free(Screen *screen)
{
    if (!screen)
        return;
    peer_free(screen->compositor);
    g_free(screen->fault);
    g_free(screen);
}

const char *screen_fault(const Screen *screen)
{
    return screen->fault;
}

int screen_connect(Screen *screen)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
        return -1;
    tell(screen, "AddClient", g_variant_new("(uh)", ++screen->client, ends[0]));
    close(ends[0]);
    return ends[1];
}

static void commit(Screen *screen, guint32 layer, GVariant *keys, gint64 deadline)
{
    tell(screen, "Commit",
         g_variant_new_parsed("(%t, {%u: %@a{sv}}, @au [], {'deadline': <%x>})", ++screen->serial,
                              layer, keys, deadline));
}

guint32 screen_add_layer(Screen *screen, const char *title)
{
    /* Makes it read what the player has flushed, or a surface that is gone could still be found. */
    tell(screen, "Release", g_variant_new("(t)", screen->serial));
    commit(screen, ++screen->last_layer,
           g_variant_new_parsed("{'client': <%u>, 'surface': <%s>, 'size': <(%i, %i)>,"
                                " 'box': <(0, 0, %i, %i)>}",
                                screen->client, title, SCREEN_WIDTH, SCREEN_HEIGHT, SCREEN_WIDTH,
                                SCREEN_HEIGHT),
           0);
    return screen->last_layer;
}

static bool is_presented(void *data)
{
    Screen *screen = data;
    return screen->presented >= screen->serial || screen->fault;
}

/* The compositor holds a commit back until the surface is ready, or else to its deadline. */
bool screen_show(Screen *screen, guint32 layer, int width, int height, gint64 longest)
{
    if (screen->shown_layer && screen->shown_layer != layer)
        commit(screen, screen->shown_layer, g_variant_new_parsed("{'visible': <false>}"), 0);
    screen->shown_layer = layer;
    wait_until(is_presented, screen, TIMEOUT_MS * G_TIME_SPAN_MILLISECOND);
    gint64 deadline = g_get_monotonic_time() + longest;
    commit(screen, layer,
           g_variant_new_parsed("{'visible': <true>, 'size': <(%i, %i)>}", width, height), longest);
    return wait_until(is_presented, screen, longest + TIMEOUT_MS * G_TIME_SPAN_MILLISECOND) &&
           screen->presented_at < deadline;
}

static bool is_near(guint32 pixel, guint32 colour)
{
    for (int shift = 0; shift < 24; shift += 8)
        if (ABS((int)(pixel >> shift & 0xff) - (int)(colour >> shift & 0xff)) > TOLERANCE)
            return false;
    return true;
}

double screen_share_of(Screen *screen, guint32 colour)
{
    g_autoptr(GVariant) shot = ask(screen, "Screenshot", NULL);
    if (!shot)
        return 0;
    int fd, count = 0;
    guint32 stride, row[SCREEN_WIDTH];
    g_variant_get(shot, "(huuu)", &fd, NULL, NULL, &stride);
    for (off_t y = 0; y < SCREEN_HEIGHT && pread(fd, row, sizeof row, y * stride) == sizeof row;
         y++)
        for (int x = 0; x < SCREEN_WIDTH; x++)
            count += is_near(row[x], colour);
    close(fd);
    return (double)count / (SCREEN_WIDTH * SCREEN_HEIGHT);
}
