#include "tools/pack/script.h"

#include <string.h>

#include "daemon/ncl/encoding.h"
#include "daemon/ncl/files.h"
#include "protocol/time-value.h"
#include "tools/pack/fault.h"

enum {
    MAX_SCRIPT_SIZE = 16 << 20,
    MAX_STEP_LINES = 1000,
    MAX_CONTENT_ID = CONTENT_IDS - 1,
    MAX_NPT_HOURS = 24,
    MAX_GUIDE_DAYS = 30,
    MAX_EVENT_NAME_BYTES = 96,
    MAX_DESCRIPTION_BYTES = 3000,
};

static bool parse_time(const char *text, gint64 *time, GError **error)
{
    return roda_time_parse(text, time) ||
           fail(error, "\"%s\" is not a time such as 2.5, 2.5s or 01:30", text);
}

/* Gives the word's place among the choices, in any case. */
static bool parse_choice(const char *word, const char *const *choices, int *place, GError **error)
{
    for (*place = 0; choices[*place]; ++*place)
        if (g_ascii_strcasecmp(word, choices[*place]) == 0)
            return true;
    g_autofree char *list = g_strjoinv(", ", (char **)choices);
    return fail(error, "\"%s\" is not one of %s", word, list);
}

static bool parse_update(Step *step, char *const *arguments, GError **error)
{
    step->files.source = arguments[0];
    step->files.place = arguments[1];
    return *arguments[0] || fail(error, "the source is empty");
}

static bool parse_remove(Step *step, char *const *arguments, GError **error)
{
    step->files.place = arguments[0];
    return true;
}

static bool parse_signal(Step *step, char *const *arguments, GError **error)
{
    static const char *const codes[] = {
        [CONTROL_UNLISTED] = "none", [AIT_AUTOSTART] = "autostart", [AIT_PRESENT] = "present",
        [AIT_DESTROY] = "destroy",   [AIT_KILL] = "kill",           NULL,
    };
    return parse_choice(arguments[0], codes, &step->control, error);
}

static bool parse_npt(Step *step, char *const *arguments, GError **error)
{
    step->npt.content_id = NO_TIME_BASE;
    step->npt.value = NO_NPT;
    if (g_ascii_strcasecmp(arguments[0], "pause") == 0 && !arguments[1])
        return true;
    guint64 id;
    if (!g_ascii_string_to_unsigned(arguments[0], 10, 0, MAX_CONTENT_ID, &id, NULL))
        return fail(error, "\"%s\" is not a contentId from 0 to %d", arguments[0], MAX_CONTENT_ID);
    step->npt.content_id = (int)id;
    if (arguments[1] && !parse_time(arguments[1], &step->npt.value, error))
        return false;
    return step->npt.value <= MAX_NPT_HOURS * G_TIME_SPAN_HOUR ||
           fail(error, "an NPT is at most %d hours", MAX_NPT_HOURS);
}

static bool parse_edit(Step *step, char *const *arguments, GError **error)
{
    const RodaEditCommand *command = roda_edit_command_lookup(arguments[0]);
    if (!command)
        return fail(error, "there is no editing command \"%s\"; `roda edit --help` lists them",
                    arguments[0]);
    step->edit.tag = command - roda_edit_commands;
    step->edit.arguments = arguments + 1;
    int count = (int)g_strv_length((char **)arguments + 1);
    if (roda_edit_command_takes(command, count))
        return true;
    g_autofree char *list = g_strjoinv(" ", (char **)command->parameters);
    return fail(error, "%s takes %s, but is given %d argument%s; quote one that has blanks or #",
                command->name, list, count, count == 1 ? "" : "s");
}

static bool parse_event(Step *step, char *const *arguments, GError **error)
{
    /* In the order of ABNT NBR 15603-2's ratings, which start at 1. */
    static const char *const ages[] = {"L", "10", "12", "14", "16", "18", NULL};
    if (!parse_time(arguments[0], &step->event.length, error))
        return false;
    if (step->event.length < G_USEC_PER_SEC || step->event.length > G_TIME_SPAN_DAY)
        return fail(error, "an event lasts from a second to a day");
    if (step->time > MAX_GUIDE_DAYS * G_TIME_SPAN_DAY)
        return fail(error, "the guide reaches %d days ahead", MAX_GUIDE_DAYS);
    step->event.name = arguments[1];
    step->event.description = arguments[2] ? arguments[2] : "";
    if (strlen(step->event.name) > MAX_EVENT_NAME_BYTES ||
        strlen(step->event.description) > MAX_DESCRIPTION_BYTES)
        return fail(error, "an event's name has at most %d bytes, and its description %d",
                    MAX_EVENT_NAME_BYTES, MAX_DESCRIPTION_BYTES);
    int age = -1;
    if (arguments[2] && arguments[3] && !parse_choice(arguments[3], ages, &age, error))
        return false;
    step->event.rating = age + 1;
    return true;
}

static const struct {
    const char *verb, *synopsis;
    guint least, most;
    bool (*parse)(Step *step, char *const *arguments, GError **error);
} verbs[] = {
    [STEP_UPDATE] = {"update", "SOURCE [PATH]", 1, 2, parse_update},
    [STEP_REMOVE] = {"remove", "PATH", 1, 1, parse_remove},
    [STEP_SIGNAL] = {"signal", "CODE", 1, 1, parse_signal},
    [STEP_NPT] = {"npt", "ID [VALUE], or pause", 1, 2, parse_npt},
    [STEP_EDIT] = {"edit", "COMMAND ARG...", 1, G_MAXUINT, parse_edit},
    [STEP_EDIT_NOW] = {"edit-now", "COMMAND ARG...", 1, G_MAXUINT, parse_edit},
    [STEP_EVENT] = {"event", "LENGTH NAME [DESCRIPTION [AGE]]", 2, 4, parse_event},
};

static bool parse_step(Step *step, GError **error)
{
    char **words = step->words;
    if (!parse_time(words[0], &step->time, error))
        return false;
    if (!words[1])
        return fail(error, "a step is TIME VERB ARG...");
    const char *names[G_N_ELEMENTS(verbs) + 1] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(verbs); i++)
        names[i] = verbs[i].verb;
    int kind;
    if (!parse_choice(words[1], names, &kind, error))
        return false;
    step->kind = kind;
    guint count = g_strv_length(words + 2);
    if (count < verbs[kind].least || count > verbs[kind].most)
        return fail(error, "%s takes %s", verbs[kind].verb, verbs[kind].synopsis);
    return verbs[kind].parse(step, words + 2, error);
}

bool is_inline_xml(const char *argument)
{
    return argument[strspn(argument, " \t\r\n")] == '<';
}

/* Both faults would otherwise pass for other words. */
static bool check_quotes(const char *text, char **words, GError **error)
{
    for (; *words; words++) {
        if (strchr(*words, '\n') && !is_inline_xml(*words))
            return fail(error, "a quote is not closed on its line, as only XML's may be");
        g_autofree char *unquoted = g_strconcat(" ", *words, NULL);
        if ((g_str_has_prefix(*words, "“") || g_str_has_prefix(*words, "‘")) &&
            strstr(text, unquoted))
            return fail(error, "%s has a typographic quote; use \" or '", *words);
    }
    return true;
}

/* A step goes on to the next line within quotes, or after a backslash. Returns its lines. */
static guint split_step(char **lines, GStrv *words, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint count = 0; count < MAX_STEP_LINES && lines[count];) {
        g_string_append_printf(text, "%s%s", count ? "\n" : "", lines[count]);
        count++;
        g_autoptr(GError) fault = NULL;
        if (g_shell_parse_argv(text->str, NULL, words, &fault)) {
            check_quotes(text->str, *words, error);
            return count;
        }
        if (fault->code == G_SHELL_ERROR_EMPTY_STRING)
            return count;
    }
    (void)fail(error, "a quote is never closed");
    return g_strv_length(lines); /* nothing tells where the next step begins */
}

static void add_steps(Script *script, char **lines)
{
    for (guint at = 0, count; lines[at]; at += count) {
        count = 1;
        const char *start = lines[at] + strspn(lines[at], " \t");
        if (!*start || *start == '#')
            continue;
        Step step = {.line = at + 1};
        g_autoptr(GError) error = NULL;
        count = split_step(lines + at, &step.words, &error);
        if (!error && step.words && parse_step(&step, &error))
            g_array_append_val(script->steps, step);
        else
            g_strfreev(step.words);
        if (error)
            script_fault(script, &step, "%s", error->message);
    }
}

static void step_clear(void *step)
{
    g_strfreev(((Step *)step)->words);
}

static int compare_times(const void *left, const void *right)
{
    const Step *a = left, *b = right;
    return (a->time > b->time) - (a->time < b->time);
}

Script *script_read(const char *path, NclDiagnostics *diagnostics)
{
    Script *script = g_new(Script, 1);
    *script = (Script){path, g_array_new(FALSE, FALSE, sizeof(Step)), diagnostics};
    g_array_set_clear_func(script->steps, step_clear);
    if (!path)
        return script;

    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) bytes = ncl_read_file(path, MAX_SCRIPT_SIZE, &error);
    if (g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOMEM))
        script_fault(script, &(Step){0}, "a script has at most %d MiB", MAX_SCRIPT_SIZE >> 20);
    else if (error)
        script_fault(script, &(Step){0}, "cannot read the script: %s", error->message);
    g_autoptr(GString) text = bytes ? ncl_decode(bytes, path, diagnostics) : NULL;
    if (text) {
        g_string_replace(text, "\r\n", "\n", 0);
        g_auto(GStrv) lines = g_strsplit(text->str, "\n", -1);
        add_steps(script, lines);
        g_array_sort(script->steps, compare_times); /* which is stable */
    }
    return script;
}

void script_free(Script *script)
{
    if (!script)
        return;
    g_array_unref(script->steps);
    g_free(script);
}

char *script_locate(const Script *script, const char *name)
{
    g_autofree char *folder = g_path_get_dirname(script->path);
    bool as_given = g_path_is_absolute(name) || g_str_equal(folder, ".");
    return as_given ? g_strdup(name) : g_build_filename(folder, name, NULL);
}
