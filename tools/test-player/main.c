/*
 * roda test-player: stands in for the formatter, with a real compositor, and takes one player
 * through the points of its contract. After a failure the next point gets a fresh player, so one
 * fault is reported once.
 */
#include <errno.h>
#include <glib-unix.h>
#include <stdio.h>

#include "common/report.h"
#include "protocol/escape.h"
#include "tools/test-player/points.h"

enum {
    EXIT_USAGE = 2,
    DEFAULT_TIMEOUT_S = 10,
    MAX_TIMEOUT_S = 3600,
};

static const char help[] =
    "Usage: roda test-player [OPTION...] KEYFILE\n"
    "\n"
    "Run the contract of ITU-T H.761 clause 8 against a player.\n"
    "KEYFILE is its key file, or the name of an installed player. Each point is\n"
    "reported as pass, fail or skip. The exit status is 1 if any point fails.\n"
    "\n"
    "Options:\n"
    "  --content FILE         try it with this, not with the built-in samples\n"
    "  --point NAME           check only this point; may be repeated\n"
    "  --timeout SECONDS      how long it may take over a call; 10 by default,\n"
    "                         and three times that to load content\n"
    "  --system               look for a BusName on the system bus\n"
    "  --address ADDRESS      or on this bus; on the session bus by default\n"
    "  -h, --help             show this help\n";

static const Point *const tables[] = {opening_points, playing_points, event_points,
                                      surface_points, content_points, closing_points};

static const char *const verdict_names[] = {
    [VERDICT_PASS] = "pass", [VERDICT_FAIL] = "fail", [VERDICT_SKIP] = "skip"};

typedef struct {
    char *key_file, *content, *address;
    GStrv points;
    double timeout;
    gboolean system, help;
} Options;

static void options_clear(Options *options)
{
    g_free(options->key_file);
    g_free(options->content);
    g_free(options->address);
    g_strfreev(options->points);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static bool is_point(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        for (const Point *point = tables[i]; point->name; point++)
            if (g_str_equal(point->name, name))
                return true;
    return false;
}

static bool parse_options(Options *options, char **argv, GError **error)
{
    g_auto(GStrv) operands = NULL;
    const GOptionEntry entries[] = {
        {"content", 0, 0, G_OPTION_ARG_FILENAME, &options->content},
        {"point", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->points},
        {"timeout", 0, 0, G_OPTION_ARG_DOUBLE, &options->timeout},
        {"system", 0, 0, G_OPTION_ARG_NONE, &options->system},
        {"address", 0, 0, G_OPTION_ARG_FILENAME, &options->address},
        {"help", 'h', 0, G_OPTION_ARG_NONE, &options->help},
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &operands},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_add_main_entries(context, entries, NULL);
    g_auto(GStrv) words = g_strdupv(argv);
    if (!g_option_context_parse_strv(context, &words, error) || options->help)
        return !*error;

    char **stranger = options->points;
    while (stranger && *stranger && is_point(*stranger))
        stranger++;
    if (!operands || operands[1] || !*operands[0])
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "test-player takes KEYFILE");
    else if (stranger && *stranger)
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                    "there is no point \"%s\"; a whole run lists them", *stranger);
    else if (!(options->timeout > 0 && options->timeout <= MAX_TIMEOUT_S))
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                    "--timeout takes seconds, above 0 and up to %d", MAX_TIMEOUT_S);
    else if (options->system && options->address)
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                    "--system and --address each name a bus; give one");
    else
        options->key_file = g_strdup(operands[0]);
    return options->key_file;
}

typedef struct {
    Trial trial;
    GHashTable *unmet; /* a point that cannot be built on -> the one that failed */
    guint counts[G_N_ELEMENTS(verdict_names)];
    bool is_interrupted;
} Run;

static const char *clause_of(const Point *point, const PlayerInfo *player)
{
    bool takes_pages = g_strv_contains((const char *const *)player->media_types, "text/html");
    Clauses clauses = takes_pages             ? CLAUSES_HYPERMEDIA
                      : player->is_imperative ? CLAUSES_IMPERATIVE
                                              : CLAUSES_BASIC;
    return point->clauses[clauses] ? point->clauses[clauses] : point->clauses[CLAUSES_BASIC];
}

static void print_verdict(const Point *point, const Trial *trial)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%s  %-7s  %-12s  %s", verdict_names[trial->verdict],
                    clause_of(point, trial->player), point->name, point->claim);
    if (trial->cause) {
        g_string_append(line, ": ");
        roda_append_escaped(line, trial->cause);
    }
    puts(line->str);
    fflush(stdout);
}

static void run_point(Run *run, const Point *point, bool needs_content)
{
    Trial *trial = &run->trial;
    const char *culprit = point->needs ? g_hash_table_lookup(run->unmet, point->needs) : NULL;
    if (culprit)
        trial_skip(trial, "\"%s\" did not pass", culprit);
    else if (needs_content && !trial->samples->list->len)
        trial_skip(trial, "there is no content");
    else
        point->check(trial);
    /* What the point set off and did not wait for is its own, too. */
    if (trial->peer)
        trial_call(trial, "Ping", NULL);
    if (run->is_interrupted || screen_fault(trial->screen))
        return;

    print_verdict(point, trial);
    run->counts[trial->verdict]++;
    if (trial->verdict == VERDICT_FAIL) {
        culprit = point->name;
        trial_end_player(trial);
    }
    g_hash_table_insert(run->unmet, (char *)point->name, (char *)culprit);
    g_clear_pointer(&trial->cause, g_free);
    trial->verdict = VERDICT_PASS;
}

static gboolean on_interrupt(void *data)
{
    Run *run = data;
    run->is_interrupted = true;
    trial_fail(&run->trial, "interrupted");
    return G_SOURCE_CONTINUE;
}

/* Returns why it could not go through them all, or NULL. */
static const char *run_points(Run *run, const char *const *wanted)
{
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
        for (const Point *point = tables[i]; point->name; point++) {
            if (!wanted || g_strv_contains(wanted, point->name))
                run_point(run, point, tables[i] != opening_points && tables[i] != closing_points);
            if (run->is_interrupted || screen_fault(run->trial.screen))
                return run->is_interrupted ? "interrupted" : screen_fault(run->trial.screen);
        }
    }
    return NULL;
}

static void print_summary(const Run *run)
{
    printf("%u passed", run->counts[VERDICT_PASS]);
    if (run->counts[VERDICT_FAIL])
        printf(", %u failed", run->counts[VERDICT_FAIL]);
    if (run->counts[VERDICT_SKIP])
        printf(", %u skipped", run->counts[VERDICT_SKIP]);
    putchar('\n');
}

static int test(const PlayerInfo *player, const Options *options)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Samples) samples = samples_new(player, options->content, &error);
    g_autoptr(Screen) screen = samples ? screen_new(&error) : NULL;
    if (!screen) {
        roda_print_error("%s", error->message);
        return EXIT_FAILURE;
    }
    g_autoptr(GHashTable) unmet = g_hash_table_new(g_str_hash, g_str_equal);
    Run run = {{player, samples, screen, (gint64)(options->timeout * G_TIME_SPAN_SECOND)}, unmet};
    g_unix_signal_add(SIGINT, on_interrupt, &run);
    g_unix_signal_add(SIGTERM, on_interrupt, &run);
    const char *obstacle = run_points(&run, (const char *const *)options->points);
    trial_end_player(&run.trial);
    g_free(run.trial.cause);
    if (obstacle) {
        roda_print_error("%s", obstacle);
        return EXIT_FAILURE;
    }
    print_summary(&run);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        roda_print_error("cannot write to standard output");
        return EXIT_FAILURE;
    }
    if (run.counts[VERDICT_FAIL] || samples->list->len)
        return run.counts[VERDICT_FAIL] ? EXIT_FAILURE : EXIT_SUCCESS;
    roda_print_error("no sample is of a type that this player claims; give one with --content");
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    program_invocation_short_name = "roda";
    g_autoptr(GError) error = NULL;
    g_auto(Options) options = {.timeout = DEFAULT_TIMEOUT_S};
    if (!parse_options(&options, argv, &error)) {
        roda_print_error("%s", error->message);
        return EXIT_USAGE;
    }
    if (options.help)
        return fputs(help, stdout) < 0 || fflush(stdout) != 0 ? EXIT_FAILURE : EXIT_SUCCESS;

    const char *path = options.key_file;
    g_autoptr(PlayerInfo) loaded = player_info_load(path, &error);
    /* A file of that name may well be there, and be the player's program. */
    g_autoptr(Registry) registry = loaded || strchr(path, '/') ? NULL : registry_load();
    const PlayerInfo *installed = registry ? registry_find(registry, path) : NULL;
    if (!installed && !loaded) {
        roda_report(path, "error", "%s", error->message);
        return EXIT_FAILURE;
    }
    g_autofree char *system_bus = options.system ? roda_bus_system_address() : NULL;
    peer_set_service_bus(system_bus ? system_bus : options.address);
    signal(SIGPIPE, SIG_IGN);
    return test(installed ? installed : loaded, &options);
}
