/*
 * roda-pack, which `roda pack` becomes. It reads the script, scans the programme, plans all that
 * is to be added, and only then writes, so that a fault in the input is found before any output.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/report.h"
#include "protocol/escape.h"
#include "tools/pack/fault.h"
#include "tools/pack/folder.h"
#include "tools/pack/multiplex.h"

enum {
    EXIT_USAGE = 2,
    MAX_DIAGNOSTICS = 100,
};

static bool check_paths(const Options *options, GError **error)
{
    if (!g_file_test(options->folder, G_FILE_TEST_IS_DIR))
        return fail(error, "%s is not a folder", options->folder);
    if (is_same_file(options->output, options->into) ||
        is_same_file(options->output, options->script))
        return fail(error, "%s is an input, and would be lost; give -o another name",
                    options->output);
    return true;
}

static void print_summary(const Options *options, const Plan *plan, const Programme *programme)
{
    g_autoptr(GString) line = g_string_new(NULL);
    roda_append_escaped(line, options->output);
    g_string_append_printf(line, ": %.1f s, service %u of stream %u, starts ",
                           in_seconds(programme->last_picture), programme->service,
                           programme->stream_id);
    roda_append_escaped(line, plan->application.entry);
    printf("%s; %u file%s, a cycle of %.2f s at %" G_GINT64_FORMAT " kbit/s\n", line->str,
           plan->file_count, plan->file_count == 1 ? "" : "s",
           (double)plan->cycle_bits / (double)plan->bitrate, plan->bitrate / 1000);
}

static bool pack(const Options *options, GError **error)
{
    if (!check_paths(options, error))
        return false;
    g_autoptr(NclDiagnostics) diagnostics = ncl_diagnostics_new(false, MAX_DIAGNOSTICS);
    g_autoptr(Script) script = script_read(options->script, diagnostics);
    g_autoptr(Programme) programme = NULL;
    if (!ncl_diagnostics_failed(diagnostics))
        programme = options->into ? programme_scan(options, error) : programme_new_empty(options);
    g_autoptr(Plan) plan = programme ? plan_new(options, script, programme, error) : NULL;
    g_autofree char *messages = ncl_diagnostics_text(diagnostics);
    fputs(messages, stderr);
    if (!plan || !multiplex(plan, programme, options->output, error))
        return false;
    if (!g_str_equal(options->output, "-") && !is_same_file(options->output, "/dev/stdout"))
        print_summary(options, plan, programme);
    return true;
}

int main(int argc, char **argv)
{
    program_invocation_short_name = "roda";
    g_autoptr(GError) error = NULL;
    g_auto(Options) options = {0};
    if (!options_parse(&options, argv, &error)) {
        roda_print_error("%s", error->message);
        return EXIT_USAGE;
    }
    if (options.help) {
        options_print_help();
        return EXIT_SUCCESS;
    }
    if (pack(&options, &error))
        return EXIT_SUCCESS;
    if (error)
        roda_print_error("%s", error->message);
    return EXIT_FAILURE;
}
