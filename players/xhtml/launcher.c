/*
 * roda-player-xhtml: runs the player proper, roda-xhtml-browser, in namespaces of its own.
 *
 * WebKit sandboxes the process that runs a page, but not the one that reaches the network, and it
 * leaves files behind. So all of it goes into new namespaces, where the file system is read-only,
 * there is no network, and the kernel ends every process with the first. This process stays
 * outside as the gateway, the only way to the network, and gives up all else.
 */
#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "common/paths.h"
#include "common/process/child.h"
#include "common/report.h"
#include "players/xhtml/gateway.h"
#include "players/xhtml/namespaces.h"

static void on_exit_of_browser(void *data, int wait_status)
{
    exit(WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : EXIT_FAILURE);
}

static int wayland_socket(void)
{
    const char *text = g_getenv("WAYLAND_SOCKET");
    gint64 fd;
    return text && g_ascii_string_to_signed(text, 10, 0, G_MAXINT, &fd, NULL) ? (int)fd : -1;
}

static RodaChild *spawn_browser(int listener, int control, GError **error)
{
    g_autofree char *browser = roda_path_of_program("roda-xhtml-browser");
    /* clang-format off */
    const char *const argv[] = {
        "bwrap", "--die-with-parent", "--unshare-net", "--unshare-pid", "--as-pid-1",
        "--ro-bind", "/", "/",
        "--dev-bind", "/dev", "/dev",
        "--proc", "/proc",
        "--tmpfs", NAMESPACES_SCRATCH,
        browser, NULL,
    };
    /* clang-format on */
    int fds[] = {listener, control, wayland_socket()};
    G_STATIC_ASSERT(NAMESPACES_GATEWAY_FD == RODA_CHILD_FIRST_FD + 1);
    bool has_display = fds[2] >= 0;
    const char *const environment[] = {has_display ? "WAYLAND_SOCKET=5" : "WAYLAND_SOCKET", NULL};
    RodaChildSpec spec = {argv, environment, fds, 2 + has_display};
    RodaChild *child = roda_child_spawn(&spec, on_exit_of_browser, NULL, error);
    for (int i = 0; i < spec.fd_count; i++)
        close(fds[i]);
    return child;
}

int main(void)
{
    if (!g_getenv("LISTEN_FDS") && !g_getenv("RODA_PLAYER_NAME")) {
        roda_print_error("this program is started by the formatter, not by hand");
        return EXIT_FAILURE;
    }
    /* A service on a bus has no listener, but the descriptors keep their places. */
    int listener =
        g_getenv("LISTEN_FDS") ? RODA_CHILD_FIRST_FD : open("/dev/null", O_RDONLY | O_CLOEXEC);
    int control[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, control) < 0) {
        roda_print_error("cannot make a socket: %s", g_strerror(errno));
        return EXIT_FAILURE;
    }
    g_autoptr(GError) error = NULL;
    g_autoptr(RodaChild) browser = spawn_browser(listener, control[1], &error);
    g_autoptr(RodaConfinement) confinement = roda_confinement_new(RODA_RIGHT_NETWORK, NULL);
    if (!browser || !roda_confinement_enter(confinement, &error) ||
        !gateway_start(control[0], &error)) {
        roda_print_error("%s", error->message);
        return EXIT_FAILURE;
    }
    for (;;)
        g_main_context_iteration(NULL, TRUE);
}
