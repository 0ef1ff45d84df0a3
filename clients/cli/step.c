#include "clients/cli/step.h"

#include "clients/cli/edit.h"
#include "clients/cli/usage.h"
#include "protocol/keys.h"
#include "protocol/time-value.h"

static bool parse_key(Step *step, char *const *arguments, GError **error)
{
    step->key = roda_key_lookup(arguments[0]);
    return step->key ||
           usage_error(error, "there is no key \"%s\"; `roda key --help` lists them", arguments[0]);
}

static bool parse_coordinate(const char *text, int *coordinate)
{
    guint64 value;
    if (!g_ascii_string_to_unsigned(text, 10, 0, G_MAXINT, &value, NULL))
        return false;
    *coordinate = (int)value;
    return true;
}

static bool parse_pointer(Step *step, char *const *arguments, GError **error)
{
    if (parse_coordinate(arguments[0], &step->x) && parse_coordinate(arguments[1], &step->y))
        return true;
    return usage_error(error, "X and Y are whole pixels from the top left corner");
}

static bool parse_shot(Step *step, char *const *arguments, GError **error)
{
    if (!*arguments[0])
        return usage_error(error, "the file name is empty");
    step->file = g_strdup(arguments[0]);
    return true;
}

static bool parse_edit(Step *step, char *const *arguments, GError **error)
{
    step->edit = edit_parse(arguments, error);
    return step->edit;
}

static const struct {
    const char *verb;
    const char *method;
    guint least, most;
    const char *synopsis;
    bool (*parse)(Step *step, char *const *arguments, GError **error);
} actions[] = {
    [STEP_KEY] = {"key", "Key", 1, 1, "KEY", parse_key},
    [STEP_POINTER] = {"pointer", "Pointer", 2, 2, "X Y", parse_pointer},
    [STEP_SHOT] = {"shot", "Screenshot", 1, 1, "FILE.png", parse_shot},
    [STEP_EDIT] = {"edit", "Edit", 1, G_MAXUINT, "COMMAND ARG...", parse_edit},
    [STEP_QUIT] = {"quit", "Quit", 0, 0, "no arguments", NULL},
};

bool step_parse_action(Step *step, const char *verb, char *const *arguments, GError **error)
{
    for (size_t kind = 0; kind < G_N_ELEMENTS(actions); kind++) {
        if (!g_str_equal(verb, actions[kind].verb))
            continue;
        guint count = g_strv_length((char **)arguments);
        if (count < actions[kind].least || count > actions[kind].most)
            return usage_error(error, "%s takes %s", verb, actions[kind].synopsis);
        step->kind = kind;
        return !actions[kind].parse || actions[kind].parse(step, arguments, error);
    }
    return usage_error(error, "a step is key, pointer, shot, edit or quit, not \"%s\"", verb);
}

bool step_parse(Step *step, const char *text, GError **error)
{
    int count;
    g_auto(GStrv) words = NULL;
    if (!g_shell_parse_argv(text, &count, &words, NULL) || count < 2)
        return usage_error(error, "a step is TIME VERB ARG..., quoted as in a shell");
    if (!roda_time_parse(words[0], &step->time))
        return usage_error(error, "\"%s\" is not a time such as 2.5, 2.5s or 01:30", words[0]);
    return step_parse_action(step, words[1], words + 2, error);
}

const char *step_method(const Step *step)
{
    return actions[step->kind].method;
}

GVariant *step_arguments(const Step *step)
{
    switch (step->kind) {
    case STEP_KEY:
        return g_variant_new("(s)", step->key);
    case STEP_POINTER:
        return g_variant_new("(ii)", step->x, step->y);
    case STEP_EDIT:
        return g_variant_new("(s^as)", step->edit[0], step->edit + 1);
    default:
        return NULL;
    }
}

void step_clear(Step *step)
{
    g_clear_pointer(&step->file, g_free);
    g_clear_pointer(&step->edit, g_strfreev);
}
