/* Both are configured through the environment, which WebKit's own processes inherit. */
#include "players/xhtml/toolkit.h"

#include <fcntl.h>
#include <gtk/gtk.h>
#include <unistd.h>

#include "players/xhtml/dummy-display.h"
#include "players/xhtml/namespaces.h"

#define DISPLAY_NAME "wayland-dummy"

/* The sound server is looked for in XDG_RUNTIME_DIR, which is about to change. */
static void keep_sound_server(void)
{
    const char *runtime = g_getenv("XDG_RUNTIME_DIR");
    g_autofree char *server = g_strdup_printf("unix:%s/pulse/native", runtime ? runtime : "");
    if (runtime && g_file_test(server + strlen("unix:"), G_FILE_TEST_EXISTS))
        g_setenv("PULSE_SERVER", server, FALSE);
}

/*
 * WebKit's processes complain of every desktop service that they miss, and one of them runs the
 * page. So they inherit no way to the log, which only this process keeps, unless it is debugged.
 */
static void silence_children(void)
{
    if (g_getenv("G_MESSAGES_DEBUG"))
        return;
    FILE *log = fdopen(fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0), "w");
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (log) {
        setvbuf(log, NULL, _IONBF, 0);
        stderr = log;
    }
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    close(nowhere);
}

static void set_environment(void)
{
    static const char *const settings[][2] = {
        {"XDG_RUNTIME_DIR", NAMESPACES_SCRATCH},
        {"XDG_CACHE_HOME", NAMESPACES_SCRATCH "/cache"},
        {"WAYLAND_DISPLAY", DISPLAY_NAME},
        {"GDK_BACKEND", "wayland"},
        {"GDK_SCALE", "1"},
        {"GTK_THEME", "Adwaita"},
        {"GTK_IM_MODULE", "gtk-im-context-simple"},
        {"GSETTINGS_BACKEND", "memory"},
        {"GIO_USE_VFS", "local"},
        {"GIO_USE_NETWORK_MONITOR", "base"},
        {"DBUS_SYSTEM_BUS_ADDRESS", "disabled:"},
        {"NO_AT_BRIDGE", "1"},
        {"WEBKIT_A11Y_BUS_ADDRESS", ""},
        {"WEBKIT_DISABLE_COMPOSITING_MODE", "1"}, /* see picture.c */
    };
    keep_sound_server();
    g_unsetenv("DBUS_SESSION_BUS_ADDRESS");
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        g_setenv(settings[i][0], settings[i][1], TRUE);
}

bool toolkit_start(RodaSize screen, GError **error)
{
    if (gdk_display_get_default())
        return true;
    silence_children();
    set_environment();
    if (!dummy_display_start(DISPLAY_NAME, screen, error))
        return false;
    gtk_disable_setlocale();
    if (!gtk_init_check(NULL, NULL)) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "GTK cannot start");
        return false;
    }
    g_object_set(gtk_settings_get_default(), "gtk-cursor-blink", FALSE, NULL);
    return true;
}
