#include "daemon/supervisor/peer.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/process/child.h"
#include "daemon/supervisor/health.h"

enum {
    GRACE_MS = 500,
    LAST_WORDS_MS = 50,
    STATUS_OF_SIGNAL =
        128, /* plus its number: how a shell or a sandbox passes on a child's death */
};

struct Peer {
    PeerSpec spec; /* only its callbacks and flags outlast peer_start() */
    RodaBus *bus;
    RodaProxy *proxy;
    RodaChild *child; /* NULL for a service */
    GPid pid;
    gint64 found_at;
    Health *health;
    guint timer;
    gint64 kill_time;
    char *fate;
    Blame blame;
    bool is_cut_off;
    bool has_exited;
    bool left_tidily;
};

static char *service_bus;

static void close_connection(Peer *peer)
{
    g_clear_pointer(&peer->health, health_free);
    g_clear_pointer(&peer->bus, roda_bus_free);
}

static void set_timer(Peer *peer, guint delay_ms, GSourceOnceFunc due)
{
    g_clear_handle_id(&peer->timer, g_source_remove);
    peer->timer = g_timeout_add_once(delay_ms, due, peer);
}

static void report_loss(void *data)
{
    Peer *peer = data;
    g_clear_handle_id(&peer->timer, g_source_remove);
    close_connection(peer);
    peer->spec.lost(peer->spec.data, peer->fate ? peer->fate : "was let go");
}

static void kill_lingerer(void *data)
{
    Peer *peer = data;
    peer->timer = 0;
    if (!peer->fate) {
        peer->fate = g_strdup("closed its connection");
        peer->blame = BLAME_CRASH;
    }
    roda_child_signal(peer->child, SIGKILL);
}

void peer_hang_up(Peer *peer)
{
    close_connection(peer);
    if (peer->kill_time)
        return;
    peer->kill_time = g_get_monotonic_time() + GRACE_MS * G_TIME_SPAN_MILLISECOND;
    if (peer->child && !peer->has_exited)
        set_timer(peer, GRACE_MS, kill_lingerer);
    else
        set_timer(peer, 0, report_loss);
}

/* A child is lost only once it has also exited, so that its last messages are heard first. */
static void on_close(void *data)
{
    Peer *peer = data;
    if (!peer->child && !peer->fate) {
        peer->fate = g_strdup(roda_bus_service_fate(peer->bus));
        peer->blame = BLAME_CRASH;
    }
    peer_hang_up(peer);
}

static Blame blame_for(int wait_status)
{
    int number = WIFSIGNALED(wait_status) ? WTERMSIG(wait_status)
                                          : WEXITSTATUS(wait_status) - STATUS_OF_SIGNAL;
    return number == SIGKILL || number == SIGTERM ? BLAME_OUTSIDE : BLAME_CRASH;
}

/* Helpers of a dead process may be holding its end of the connection open. */
static void stop_listening(void *data)
{
    Peer *peer = data;
    peer->timer = 0;
    roda_bus_cut(peer->bus);
}

static void on_exit_of_peer(void *data, int wait_status)
{
    Peer *peer = data;
    peer->has_exited = true;
    if (!peer->fate) {
        peer->left_tidily = wait_status == 0;
        peer->fate = roda_child_describe_exit(wait_status);
        peer->blame = blame_for(wait_status);
    }
    if (peer->bus)
        set_timer(peer, LAST_WORDS_MS, stop_listening);
    else
        report_loss(peer);
}

void peer_cut_off(Peer *peer, Blame blame, const char *format, ...)
{
    if (!peer_bus(peer))
        return;
    if (!peer->fate) {
        va_list arguments;
        va_start(arguments, format);
        peer->fate = g_strdup_vprintf(format, arguments);
        va_end(arguments);
        peer->blame = blame;
    }
    peer->is_cut_off = true;
    if (peer->child)
        roda_child_signal(peer->child, SIGKILL);
    roda_bus_cut(peer->bus);
}

static void on_hang(void *peer, Blame blame)
{
    peer_cut_off(peer, blame, blame == BLAME_OUTSIDE ? "was frozen" : "stopped responding");
}

static void on_breach(void *peer, const char *breach)
{
    peer_cut_off(peer, BLAME_BREACH, "was cut off: it %s", breach);
}

static bool is_working(void *data)
{
    const PeerSpec *spec = &((Peer *)data)->spec;
    return spec->is_working && spec->is_working(spec->data);
}

static void watch(void *data, GPid pid)
{
    Peer *peer = data;
    peer->pid = pid;
    peer->found_at = g_get_monotonic_time();
    peer->health = health_new(&(HealthSpec){peer->proxy, pid, peer->child, !peer->spec.is_player,
                                            is_working, on_hang, peer});
    if (peer->spec.is_player) {
        roda_bus_allow_tap(peer->bus, pid);
        roda_bus_on_breach(peer->bus, on_breach, peer);
    }
}

static bool spawn(Peer *peer, GError **error)
{
    const PeerSpec *spec = &peer->spec;
    int fds[] = {-1, spec->wayland_fd};
    if (!(peer->bus = roda_bus_dial(&fds[0], error)))
        return false;
    bool has_display = spec->is_player && spec->wayland_fd >= 0;
    const char *player_environment[] = {has_display ? "WAYLAND_SOCKET=4" : "WAYLAND_SOCKET",
                                        "DISPLAY", "WAYLAND_DISPLAY=", NULL};
    RodaChildSpec child = {
        spec->argv,      spec->is_player ? player_environment : NULL, fds, 1 + has_display,
        .listens = true, .death_signal = spec->death_signal};
    peer->child = spec->grant ? grant_spawn(spec->grant, &child, on_exit_of_peer, peer, error)
                              : roda_child_spawn(&child, on_exit_of_peer, peer, error);
    close(fds[0]);
    return peer->child;
}

void peer_set_service_bus(const char *address)
{
    g_free(service_bus);
    service_bus = g_strdup(address);
}

static bool dial_service(Peer *peer, GError **error)
{
    const char *name = peer->spec.bus_name;
    g_autofree char *session = roda_bus_session_address();
    /* A receiver's own bus starts no services. */
    if (session && (!service_bus || g_str_has_prefix(service_bus, RODA_PRIVATE_BUS_PREFIX)))
        peer->bus = roda_bus_dial_service(session, name, watch, peer, NULL);
    if (!peer->bus && service_bus)
        peer->bus = roda_bus_dial_service(service_bus, name, watch, peer, NULL);
    if (!peer->bus)
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "there is no bus to find %s on",
                    name);
    return peer->bus;
}

Peer *peer_start(const PeerSpec *spec, GError **error)
{
    Peer *peer = g_new(Peer, 1);
    *peer = (Peer){*spec};
    if (spec->argv ? !spawn(peer, error) : !dial_service(peer, error)) {
        peer_free(peer);
        return NULL;
    }
    peer->proxy =
        roda_proxy_new(peer->bus, NULL, spec->path, spec->interface, spec->signals, spec->data);
    roda_bus_on_close(peer->bus, on_close, peer);
    if (peer->child)
        watch(peer, roda_child_pid(peer->child));
    return peer;
}

RodaBus *peer_bus(const Peer *peer)
{
    return peer->is_cut_off ? NULL : peer->bus;
}

RodaProxy *peer_proxy(const Peer *peer)
{
    return peer->proxy;
}

gint64 peer_found_at(const Peer *peer)
{
    return peer->found_at;
}

GPid peer_pid(const Peer *peer)
{
    return peer->pid;
}

void peer_note_life(Peer *peer)
{
    if (peer->health)
        health_note_life(peer->health);
}

bool peer_left_tidily(const Peer *peer)
{
    return peer->left_tidily;
}

Blame peer_blame(const Peer *peer)
{
    return peer->blame;
}

void peer_free(Peer *peer)
{
    if (!peer)
        return;
    peer_hang_up(peer);
    gint64 left = (peer->kill_time - g_get_monotonic_time()) / G_TIME_SPAN_MILLISECOND;
    if (peer->child)
        roda_child_wait(peer->child, (int)MAX(left, 0));
    roda_child_free(peer->child);
    roda_proxy_free(peer->proxy);
    g_clear_handle_id(&peer->timer, g_source_remove);
    g_free(peer->fate);
    g_free(peer);
}
