#include "daemon/bus/edits.h"

#include "protocol/edit-commands.h"

typedef struct {
    const BusEditor *editor;
    RodaCall *call;
} Request;

static Request *request_new(const BusEditor *editor, RodaCall *call)
{
    return g_memdup2(&(Request){editor, call}, sizeof(Request));
}

static void on_done(void *data, const GError *error)
{
    g_autofree Request *request = data;
    if (error) {
        roda_call_fail_with(request->call, error);
        return;
    }
    roda_call_return(request->call, NULL);
    request->editor->edited(request->editor->data);
}

/* `strings` is an array or a tuple. */
static void submit(const BusEditor *editor, RodaCall *call, const char *command,
                   const BusEditScope *scope, GVariant *strings)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_addv(builder, (const char *[]){scope->base, scope->document, scope->node, NULL});
    for (size_t i = 0, count = g_variant_n_children(strings); i < count; i++) {
        g_autoptr(GVariant) string = g_variant_get_child_value(strings, i);
        g_strv_builder_add(builder, g_variant_get_string(string, NULL));
    }
    g_auto(GStrv) arguments = g_strv_builder_end(builder);
    bases_edit(editor->bases, &(EditOrigin){0}, command, (const char *const *)arguments, on_done,
               request_new(editor, call));
}

void bus_edit_by_name(const BusEditor *editor, RodaCall *call, const BusEditScope *scope,
                      GVariant *arguments)
{
    const char *name;
    g_autoptr(GVariant) strings = NULL;
    g_variant_get(arguments, "(&s@as)", &name, &strings);
    const RodaEditCommand *command = roda_edit_command_lookup(name);
    if (command && scope->document && g_strcmp0(command->parameters[1], "documentId") != 0)
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "%s is not a command for a document", name);
    else
        submit(editor, call, name, scope, strings);
}

void bus_edit_by_method(const BusEditor *editor, RodaCall *call, const char *noun,
                        const BusEditScope *scope, GVariant *arguments)
{
    const char *method = roda_call_method(call);
    g_autoptr(GString) command = g_string_new(method);
    command->str[0] = g_ascii_tolower(method[0]);
    if (!roda_edit_command_lookup(command->str))
        g_string_append(command, noun);
    submit(editor, call, command->str, scope, arguments);
}

void bus_edit_reload(const BusEditor *editor, RodaCall *call, const BusEditScope *scope)
{
    bases_reload(editor->bases, scope->base, scope->document, on_done, request_new(editor, call));
}
