#include "clients/cli/author.h"

#include "clients/cli/step.h"
#include "clients/cli/usage.h"
#include "common/report.h"

static void add_step(GStrvBuilder *arguments, const Step *step)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "%" G_GINT64_FORMAT " ", step->time);
    switch (step->kind) {
    case STEP_KEY:
        g_string_append_printf(text, "key %s", step->key);
        break;
    case STEP_POINTER:
        g_string_append_printf(text, "pointer %d %d", step->x, step->y);
        break;
    case STEP_EDIT:
        g_string_append(text, "edit");
        for (char **word = step->edit; *word; word++) {
            g_autofree char *quoted = g_shell_quote(*word);
            g_string_append_printf(text, " %s", quoted);
        }
        break;
    case STEP_QUIT:
        g_string_append(text, "quit");
        break;
    case STEP_SHOT:
        roda_print_note("there is no display here, so the shot %s is skipped", step->file);
        return;
    }
    g_strv_builder_add_many(arguments, "--step", text->str, NULL);
}

static void add_option(GStrvBuilder *arguments, const char *name, const char *value)
{
    if (value)
        g_strv_builder_add_many(arguments, name, value, NULL);
}

static bool become_author(const Command *command, bool has_screen, GError **error)
{
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    g_strv_builder_add(arguments, command->verb);
    if (has_screen)
        command_forward_screen(command, arguments);
    if (command->strict)
        g_strv_builder_add(arguments, "--strict");
    add_option(arguments, "--edition", command->edition);
    add_option(arguments, "--profile", command->profile);
    if (command->json)
        g_strv_builder_add(arguments, "--json");
    if (g_strcmp0(command->output, "-") != 0)
        add_option(arguments, "--output", command->output);
    for (guint i = 0; i < command->steps->len; i++)
        add_step(arguments, &g_array_index(command->steps, Step, i));
    g_strv_builder_add(arguments, "--");
    g_strv_builder_addv(arguments, (const char **)command->operands);

    g_auto(GStrv) words = g_strv_builder_end(arguments);
    return become_program("roda-author", words, error);
}

bool verb_check(const Command *command, GError **error)
{
    return become_author(command, false, error);
}

bool verb_trace(const Command *command, GError **error)
{
    return become_author(command, true, error);
}

bool verb_timeline(const Command *command, GError **error)
{
    if (!command->output)
        return usage_error(error, "timeline needs -o OUT.svg");
    return become_author(command, true, error);
}
