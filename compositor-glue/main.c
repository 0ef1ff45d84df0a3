/* roda-compositor: runs until the formatter hangs up, or until SIGTERM. */
#include <signal.h>
#include <wayland-server-core.h>

#include "common/report.h"
#include "compositor-glue/compositor.h"
#include "protocol/screen-size.h"

enum {
    EXIT_USAGE = 2,
};

static bool parse_size(const char *text, Size *size, GError **error)
{
    if (roda_screen_size_parse(text, &size->width, &size->height))
        return true;
    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                "--size takes WxH, each from 1 to %d, not \"%s\"", RODA_MAX_SCREEN_SIDE, text);
    return false;
}

static bool parse_arguments(int argc, char **argv, Size *size, gboolean *headless, GError **error)
{
    g_autofree char *size_text = NULL;
    const GOptionEntry entries[] = {
        {"size", 0, 0, G_OPTION_ARG_STRING, &size_text, "The screen (1280x720)", "WxH"},
        {"headless", 0, 0, G_OPTION_ARG_NONE, headless, "Open no window or display"},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("- the compositor of Roda");
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return false;
    if (argc > 1) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "unexpected argument \"%s\"",
                    argv[1]);
        return false;
    }
    return parse_size(size_text, size, error);
}

static void quit(void *loop)
{
    g_main_loop_quit(loop);
}

static int quit_on_signal(int number, void *loop)
{
    quit(loop);
    return 0;
}

static void serve(RodaBus *bus, struct wl_display *display, Size size, bool headless)
{
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, false);
    /* Through a signalfd, where GLib would start a thread. */
    struct wl_event_source *terminate =
        wl_event_loop_add_signal(wl_display_get_event_loop(display), SIGTERM, quit_on_signal, loop);
    roda_bus_on_close(bus, quit, loop);
    Compositor *compositor = compositor_new(bus, display, size, headless);
    g_main_loop_run(loop);
    compositor_free(compositor);
    g_clear_pointer(&terminate, wl_event_source_remove);
}

int main(int argc, char **argv)
{
    g_set_prgname("roda-compositor");
    signal(SIGPIPE, SIG_IGN);

    Size size;
    gboolean headless = false;
    g_autoptr(GError) error = NULL;
    if (!parse_arguments(argc, argv, &size, &headless, &error)) {
        roda_print_error("%s", error->message);
        return EXIT_USAGE;
    }
    g_autoptr(RodaBus) bus = roda_bus_accept(&error);
    struct wl_display *display = bus ? wl_display_create() : NULL;
    if (!display) {
        roda_print_error("%s", error ? error->message : "cannot make a Wayland display");
        return EXIT_FAILURE;
    }
    serve(bus, display, size, headless);
    wl_display_destroy(display);
    return EXIT_SUCCESS;
}
