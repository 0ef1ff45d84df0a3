#include "tools/author/request.h"

#include <errno.h>

#include "common/report.h"
#include "protocol/keys.h"
#include "protocol/screen-size.h"

static bool parse_step(const char *text, Step *step)
{
    static const NclKeyword kinds[] = {{"key", STEP_KEY},
                                       {"pointer", STEP_POINTER},
                                       {"quit", STEP_QUIT},
                                       {"edit", STEP_EDIT},
                                       {0}};
    g_auto(GStrv) words = g_strsplit(text, " ", 4);
    guint count = g_strv_length(words);
    if (count < 2 || !g_ascii_string_to_signed(words[0], 10, 0, G_MAXINT64, &step->time, NULL) ||
        !ncl_parse_keyword(words[1], kinds, (int *)&step->kind))
        return false;
    if (step->kind == STEP_EDIT) {
        g_autofree char *command = g_strjoinv(" ", words + 2);
        return g_shell_parse_argv(command, NULL, &step->words, NULL);
    }
    if (step->kind == STEP_KEY)
        return count == 3 && (step->key = roda_key_lookup(words[2]));
    return step->kind == STEP_QUIT ||
           (count == 4 && ncl_parse_integer(words[2], G_MININT, G_MAXINT, &step->x) &&
            ncl_parse_integer(words[3], G_MININT, G_MAXINT, &step->y));
}

static void step_clear(void *step)
{
    g_strfreev(((Step *)step)->words);
}

static bool parse_options(int *argc, char ***argv, Request *request)
{
    g_autofree char *size = NULL, *edition = NULL, *profile = NULL;
    g_auto(GStrv) steps = NULL;
    gboolean strict = FALSE, json = FALSE;
    const GOptionEntry entries[] = {
        {"size", 0, 0, G_OPTION_ARG_FILENAME, &size},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &request->settings},
        {"step", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &steps},
        {"strict", 0, 0, G_OPTION_ARG_NONE, &strict},
        {"edition", 0, 0, G_OPTION_ARG_FILENAME, &edition},
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &profile},
        {"json", 0, 0, G_OPTION_ARG_NONE, &json},
        {"output", 0, 0, G_OPTION_ARG_FILENAME, &request->output},
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &request->sources},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_add_main_entries(context, entries, NULL);
    bool valid = g_option_context_parse(context, argc, argv, NULL) && request->sources &&
                 roda_screen_size_parse(size, &request->width, &request->height) &&
                 ncl_options_parse(strict, edition, profile, &request->options);
    request->json = json;
    for (char **text = steps; valid && text && *text; text++) {
        Step step = {0};
        valid = parse_step(*text, &step);
        g_array_append_val(request->steps, step);
    }
    return valid;
}

bool request_parse(int argc, char **argv, Request *request)
{
    program_invocation_short_name = "roda";
    request->steps = g_array_new(FALSE, FALSE, sizeof(Step));
    g_array_set_clear_func(request->steps, step_clear);
    request->verb = argc > 1 ? argv[1] : NULL;
    argc--;
    argv++;
    return request->verb && parse_options(&argc, &argv, request);
}

int request_refuse(void)
{
    roda_print_error(
        "this program is started by `roda trace`, `check` and `timeline`, not by hand");
    return EXIT_USAGE;
}

void request_clear(Request *request)
{
    g_strfreev(request->settings);
    g_strfreev(request->sources);
    g_clear_pointer(&request->steps, g_array_unref);
    g_free(request->output);
}

static bool names_file(const Request *request)
{
    return request->output && !g_str_equal(request->output, "-");
}

FILE *request_open_output(const Request *request)
{
    return names_file(request) ? fopen(request->output, "we") : stdout;
}

bool request_close_output(const Request *request, FILE *file)
{
    if (file && !(ferror(file) | fclose(file)))
        return true;
    roda_print_error("cannot write %s: %s", names_file(request) ? request->output : "the output",
                     g_strerror(errno));
    return false;
}
