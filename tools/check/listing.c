#include "tools/check/listing.h"

#include <string.h>

#include "protocol/escape.h"
#include "tools/check/excerpt.h"

static Excerpt excerpt_of(const Check *check, const NclDiagnostic *problem)
{
    return excerpt_find(g_hash_table_lookup(check->texts, problem->file), problem);
}

static guint count_errors(const GPtrArray *problems)
{
    guint errors = 0;
    for (guint i = 0; i < problems->len; i++)
        errors += ((const NclDiagnostic *)problems->pdata[i])->is_error;
    return errors;
}

GString *listing_as_text(const Check *check)
{
    const GPtrArray *problems = ncl_diagnostics_sorted(check->diagnostics);
    GString *out = g_string_new(NULL);
    for (guint i = 0; i < problems->len; i++) {
        g_auto(Excerpt) excerpt = excerpt_of(check, problems->pdata[i]);
        ncl_diagnostic_append(out, problems->pdata[i]);
        excerpt_append(out, &excerpt);
    }
    guint errors = count_errors(problems), warnings = problems->len - errors;
    if (errors)
        g_string_append_printf(out, "%u error%s%s", errors, errors == 1 ? "" : "s",
                               warnings ? ", " : "\n");
    if (warnings)
        g_string_append_printf(out, "%u warning%s\n", warnings, warnings == 1 ? "" : "s");
    return out;
}

/* A string is what standard error would show, so only quotes and backslashes are left to escape. */
static void append_string(GString *out, const char *name, const char *text)
{
    g_autoptr(GString) shown = g_string_new(NULL);
    roda_append_escaped(shown, text ? text : "");
    g_string_replace(shown, "\\", "\\\\", 0);
    g_string_replace(shown, "\"", "\\\"", 0);
    if (text)
        g_string_append_printf(out, "\"%s\": \"%s\", ", name, shown->str);
    else
        g_string_append_printf(out, "\"%s\": null, ", name);
}

static void append_place(GString *out, const char *name, guint number)
{
    if (number)
        g_string_append_printf(out, "\"%s\": %u, ", name, number);
    else
        append_string(out, name, NULL);
}

GString *listing_as_json(const Check *check)
{
    const GPtrArray *problems = ncl_diagnostics_sorted(check->diagnostics);
    guint errors = count_errors(problems);
    GString *out = g_string_new(NULL);
    g_string_printf(
        out, "{\n  \"version\": 1,\n  \"errors\": %u,\n  \"warnings\": %u,\n  \"problems\": [",
        errors, problems->len - errors);
    for (guint i = 0; i < problems->len; i++) {
        const NclDiagnostic *problem = problems->pdata[i];
        g_auto(Excerpt) excerpt = excerpt_of(check, problem);
        g_string_append(out, i ? ",\n    {" : "\n    {");
        append_string(out, "file", problem->file);
        append_place(out, "line", problem->line);
        append_place(out, "column", excerpt.line == problem->line ? excerpt.column : 0);
        append_string(out, "level", problem->is_error ? "error" : "warning");
        append_string(out, "message", problem->message);
        append_string(out, "suggestion", problem->suggestion);
        append_string(out, "source", excerpt.opening ? excerpt.opening : excerpt.text);
        g_string_append_c(g_string_truncate(out, out->len - strlen(", ")), '}');
    }
    return g_string_append(out, problems->len ? "\n  ]\n}\n" : "]\n}\n");
}
