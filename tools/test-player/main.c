/*
 * roda test-player: stands in for the formatter, with a real compositor, and takes one player
 * through the checks of its contract. After a failure the next check gets a fresh player, so one
 * fault is reported once.
 */
#include <errno.h>
#include <glib-unix.h>
#include <stdio.h>

#include "common/report.h"
#include "protocol/escape.h"
#include "tools/test-player/checks.h"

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

static const Check *const tables[] = {opening_checks, playing_checks, event_checks,
                                      surface_checks, content_checks, closing_checks};

static const char *const verdict_names[] = {
    [VERDICT_PASS] = "pass", [VERDICT_FAIL] = "fail", [VERDICT_SKIP] = "skip"};

typedef struct {
    char *key_file, *content, *address;
    GStrv checks;
    double timeout;
    gboolean system, help;
} Options;

static void options_clear(Options *options)
{
    g_free(options->key_file);
    g_free(options->content);
    g_free(options->address);
    g_strfreev(options->checks);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static bool is_check(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        for (const Check *check = tables[i]; check->name; check++)
            if (g_str_equal(check->name, name))
                return true;
    return false;
}

static bool parse_options(Options *options, char **argv, GError **error)
{
    g_auto(GStrv) operands = NULL;
    const GOptionEntry entries[] = {
        {"content", 0, 0, G_OPTION_ARG_FILENAME, &options->content},
        {"point", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->checks},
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

    char **unknown = options->checks;
    while (unknown && *unknown && is_check(*unknown))
        unknown++;
    if (!operands || operands[1] || !*operands[0])
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "test-player takes KEYFILE");
    else if (unknown && *unknown)
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                    "there is no point \"%s\"; a whole run lists them", *unknown);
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
    Tester tester;
    GHashTable *unmet; /* a check that cannot be built on -> the one that failed */
    guint counts[G_N_ELEMENTS(verdict_names)];
    bool is_interrupted;
} Run;

static const char *clause_of(const Check *check, const PlayerInfo *player)
{
    bool takes_pages = g_strv_contains((const char *const *)player->media_types, "text/html");
    Clauses clauses = takes_pages             ? CLAUSES_HYPERMEDIA
                      : player->is_imperative ? CLAUSES_IMPERATIVE
                                              : CLAUSES_BASIC;
    return check->clauses[clauses] ? check->clauses[clauses] : check->clauses[CLAUSES_BASIC];
}

static void print_verdict(const Check *check, const Tester *tester)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%s  %-7s  %-12s  %s", verdict_names[tester->verdict],
                    clause_of(check, tester->player), check->name, check->claim);
    if (tester->cause) {
        g_string_append(line, ": ");
        roda_append_escaped(line, tester->cause);
    }
    puts(line->str);
    fflush(stdout);
}

static void run_check(Run *run, const Check *check, bool needs_content)
{
    Tester *tester = &run->tester;
    const char *failed_check = check->needs ? g_hash_table_lookup(run->unmet, check->needs) : NULL;
    if (failed_check)
        tester_skip(tester, "\"%s\" did not pass", failed_check);
    else if (needs_content && !tester->samples->list->len)
        tester_skip(tester, "there is no content");
    else
        check->run(tester);
    /* What the check set off and did not wait for is its own, too. */
    if (tester->peer)
        tester_call(tester, "Ping", NULL);
    if (run->is_interrupted || screen_fault(tester->screen))
        return;

    print_verdict(check, tester);
    run->counts[tester->verdict]++;
    if (tester->verdict == VERDICT_FAIL) {
        failed_check = check->name;
        tester_end_player(tester);
    }
    g_hash_table_insert(run->unmet, (char *)check->name, (char *)failed_check);
    g_clear_pointer(&tester->cause, g_free);
    tester->verdict = VERDICT_PASS;
}

static gboolean on_interrupt(void *data)
{
    Run *run = data;
    run->is_interrupted = true;
    tester_fail(&run->tester, "interrupted");
    return G_SOURCE_CONTINUE;
}

/* Returns why it could not go through them all, or NULL. */
static const char *run_checks(Run *run, const char *const *wanted)
{
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
        for (const Check *check = tables[i]; check->name; check++) {
            if (!wanted || g_strv_contains(wanted, check->name))
                run_check(run, check, tables[i] != opening_checks && tables[i] != closing_checks);
            if (run->is_interrupted || screen_fault(run->tester.screen))
                return run->is_interrupted ? "interrupted" : screen_fault(run->tester.screen);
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
    const char *obstacle = run_checks(&run, (const char *const *)options->checks);
    tester_end_player(&run.tester);
    g_free(run.tester.cause);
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
