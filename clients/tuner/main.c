/* roda-tuner: receives one channel for the formatter, which starts it. See tv.roda.Channel1. */
#include <stdlib.h>

#include "clients/tuner/tuner.h"
#include "common/report.h"
#include "mpeg/si/multiplex.h"
#include "protocol/time-value.h"

enum {
    EXIT_USAGE = 2
};

static bool parse_service(const char *text, int *service)
{
    guint64 number = 0;
    bool is_one_seg = g_strcmp0(text, "one-seg") == 0;
    if (text && !is_one_seg && !g_ascii_string_to_unsigned(text, 10, 0, G_MAXUINT16, &number, NULL))
        return false;
    *service = !text ? WANT_ANY_SERVICE : is_one_seg ? WANT_ONE_SEG : (int)number;
    return true;
}

static bool parse_arguments(int argc, char **argv, TunerOptions *options)
{
    g_autofree char *service = NULL;
    const GOptionEntry entries[] = {
        {"service", 0, 0, G_OPTION_ARG_STRING, &service, "The service to play", "N|one-seg"},
        {"skip", 0, 0, G_OPTION_ARG_INT64, &options->skip, "How much of a file to pass over", "MS"},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("receive SOURCE FOLDER");
    g_option_context_add_main_entries(context, entries, NULL);
    g_autoptr(GError) error = NULL;
    if (!g_option_context_parse(context, &argc, &argv, &error)) {
        roda_print_error("%s", error->message);
    } else if (argc != 4 || !g_str_equal(argv[1], "receive") ||
               !g_utf8_validate(argv[3], -1, NULL)) {
        roda_print_error("usage: roda-tuner receive SOURCE FOLDER");
    } else if (!parse_service(service, &options->service) || options->skip < 0 ||
               options->skip > RODA_TIME_MAX / 1000) {
        roda_print_error("--service is a number or one-seg, and --skip a number of milliseconds");
    } else {
        options->source = argv[2];
        options->folder = argv[3];
        options->skip *= 1000;
        return true;
    }
    return false;
}

static bool confine(const Tuner *tuner, const char *folder, GError **error)
{
    static const RodaLimits limits = {.memory = 3ULL << 29, .descriptors = 256};
    g_autoptr(RodaConfinement) confinement = roda_confinement_new(tuner_rights(tuner), &limits);
    roda_confinement_allow(confinement, folder, RODA_ACCESS_WRITE);
    return roda_confinement_enter(confinement, error);
}

static void quit(void *loop)
{
    g_main_loop_quit(loop);
}

int main(int argc, char **argv)
{
    TunerOptions options = {0};
    if (!parse_arguments(argc, argv, &options))
        return EXIT_USAGE;
    g_autoptr(GError) error = NULL;
    g_autoptr(RodaBus) bus = roda_bus_accept(&error);
    g_autoptr(Tuner) tuner = bus ? tuner_new(bus, &options) : NULL;
    if (!tuner || !confine(tuner, options.folder, &error)) {
        roda_print_error("%s", error->message);
        return EXIT_FAILURE;
    }
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, false);
    roda_bus_on_close(bus, quit, loop);
    tuner_start(tuner);
    g_main_loop_run(loop);
    return EXIT_SUCCESS;
}
