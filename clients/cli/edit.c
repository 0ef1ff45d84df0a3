#include "clients/cli/edit.h"

#include <stdio.h>
#include <string.h>

#include "clients/cli/source.h"
#include "clients/cli/usage.h"
#include "protocol/edit-commands.h"

static char *synopsis_of(const RodaEditCommand *command)
{
    GString *text = g_string_new(NULL);
    for (int i = 0; command->parameters[i]; i++)
        g_string_append_printf(text, i < command->required ? " %s" : " [%s]",
                               command->parameters[i]);
    return g_string_free(text, FALSE);
}

void edit_print_commands(void)
{
    for (int tag = 0; tag < RODA_EDIT_COUNT; tag++) {
        g_autofree char *synopsis = synopsis_of(&roda_edit_commands[tag]);
        g_auto(GStrv) words = g_strsplit(synopsis + 1, " ", -1);
        int column = printf("  %s", roda_edit_commands[tag].name);
        for (char **word = words; *word; word++) {
            if (column + strlen(*word) >= HELP_COLUMNS)
                column = printf("\n     ");
            column += printf(" %s", *word);
        }
        putchar('\n');
    }
}

static char *argument_for_bus(const char *parameter, const char *argument)
{
    if (!*argument || g_str_equal(argument, "null"))
        return g_strdup(argument);
    bool is_xml = g_str_equal(parameter, "uri") || g_str_has_prefix(parameter, "xml");
    bool is_inline = argument[strspn(argument, " \t\r\n")] == '<';
    if (is_xml && !is_inline)
        return source_for_bus(argument);
    if (g_str_equal(parameter, "location"))
        return g_canonicalize_filename(argument, NULL);
    return g_strdup(argument);
}

GStrv edit_parse(char *const *words, GError **error)
{
    const RodaEditCommand *command = roda_edit_command_lookup(words[0]);
    if (!command) {
        usage_error(error, "there is no editing command \"%s\"; `roda edit --help` lists them",
                    words[0]);
        return NULL;
    }
    int count = (int)g_strv_length((char **)words + 1);
    if (!roda_edit_command_takes(command, count)) {
        g_autofree char *synopsis = synopsis_of(command);
        usage_error(error, "%s takes%s", command->name, synopsis);
        return NULL;
    }

    g_autoptr(GStrvBuilder) checked = g_strv_builder_new();
    g_strv_builder_add(checked, command->name);
    for (int i = 0, place = 0; i < count; i++, place++) {
        /* Further {uri, id} pairs. */
        if (!command->parameters[place])
            place -= 2;
        g_autofree char *argument = argument_for_bus(command->parameters[place], words[i + 1]);
        if (!g_utf8_validate(argument, -1, NULL)) {
            usage_error(error, "the %s is not UTF-8", command->parameters[place]);
            return NULL;
        }
        g_strv_builder_add(checked, argument);
    }
    return g_strv_builder_end(checked);
}
