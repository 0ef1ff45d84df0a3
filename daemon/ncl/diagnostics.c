#include "daemon/ncl/diagnostics.h"

#include <stdio.h>
#include <string.h>

#include "common/report.h"
#include "daemon/ncl/document.h"
#include "daemon/ncl/names.h"
#include "protocol/escape.h"

enum {
    MAX_MESSAGE_BYTES = 1000,
    SPELLING_BUDGET = 40000000, /* in cells of the table of distances: a fraction of a second */
    OFFER_COST = 8,
    MAX_WORD = 64,
};

struct NclDiagnostics {
    NclSeverity fatal; /* the least that is an error */
    bool live;
    char *application;
    guint capacity;
    guint counts[2]; /* warnings, errors */
    gint64 spelling_budget;
    GPtrArray *items;
    GHashTable *seen;
    GHashTable *file_ranks;
};

static void diagnostic_free(void *data)
{
    NclDiagnostic *diagnostic = data;
    g_free(diagnostic->file);
    g_free(diagnostic->message);
    g_free(diagnostic->culprit);
    g_free(diagnostic->suggestion);
    g_free(diagnostic->object);
    g_free(diagnostic);
}

static guint diagnostic_hash(const void *data)
{
    const NclDiagnostic *diagnostic = data;
    return ncl_name_hash(diagnostic->message) ^ diagnostic->line;
}

static gboolean diagnostic_equal(const void *left, const void *right)
{
    const NclDiagnostic *a = left, *b = right;
    return a->line == b->line && g_str_equal(a->file, b->file) &&
           g_str_equal(a->message, b->message);
}

NclDiagnostics *ncl_diagnostics_new(bool strict, guint capacity)
{
    NclDiagnostics *diagnostics = g_new0(NclDiagnostics, 1);
    diagnostics->fatal = strict ? NCL_VIOLATION : NCL_ERROR;
    diagnostics->capacity = capacity;
    diagnostics->spelling_budget = SPELLING_BUDGET;
    diagnostics->items = g_ptr_array_new_with_free_func(diagnostic_free);
    diagnostics->seen = g_hash_table_new(diagnostic_hash, diagnostic_equal);
    diagnostics->file_ranks = g_hash_table_new(g_str_hash, g_str_equal);
    return diagnostics;
}

NclDiagnostics *ncl_diagnostics_new_for_edit(bool strict)
{
    NclDiagnostics *diagnostics = ncl_diagnostics_new(strict, 20);
    diagnostics->fatal = MIN(diagnostics->fatal, NCL_DEFECT);
    return diagnostics;
}

void ncl_diagnostics_free(NclDiagnostics *diagnostics)
{
    if (!diagnostics)
        return;
    g_hash_table_unref(diagnostics->seen);
    g_hash_table_unref(diagnostics->file_ranks);
    g_ptr_array_unref(diagnostics->items);
    g_free(diagnostics->application);
    g_free(diagnostics);
}

void ncl_diagnostics_print_live(NclDiagnostics *diagnostics)
{
    diagnostics->live = true;
    diagnostics->counts[false] = 0;
}

bool ncl_diagnostics_failed(const NclDiagnostics *diagnostics)
{
    return diagnostics->counts[true] > 0;
}

bool ncl_diagnostics_are_full(const NclDiagnostics *diagnostics)
{
    return diagnostics->counts[false] > diagnostics->capacity;
}

static int compare_places(const void *left, const void *right, void *file_ranks)
{
    const NclDiagnostic *a = *(NclDiagnostic *const *)left, *b = *(NclDiagnostic *const *)right;
    int by_file = GPOINTER_TO_INT(g_hash_table_lookup(file_ranks, a->file)) -
                  GPOINTER_TO_INT(g_hash_table_lookup(file_ranks, b->file));
    return by_file ? by_file : (a->line > b->line) - (a->line < b->line);
}

const GPtrArray *ncl_diagnostics_sorted(NclDiagnostics *diagnostics)
{
    g_ptr_array_sort_with_data(diagnostics->items, compare_places, diagnostics->file_ranks);
    return diagnostics->items;
}

void ncl_diagnostic_append(GString *out, const NclDiagnostic *diagnostic)
{
    roda_append_escaped(out, diagnostic->file);
    if (diagnostic->line)
        g_string_append_printf(out, ":%u", diagnostic->line);
    g_string_append(out, diagnostic->is_error ? ": error: " : ": warning: ");
    roda_append_escaped(out, diagnostic->message);
    if (diagnostic->suggestion) {
        g_string_append(out, "; did you mean \"");
        roda_append_escaped(out, diagnostic->suggestion);
        g_string_append(out, "\"?");
    }
    g_string_append_c(out, '\n');
}

char *ncl_diagnostics_text(NclDiagnostics *diagnostics)
{
    const GPtrArray *items = ncl_diagnostics_sorted(diagnostics);
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < items->len; i++)
        ncl_diagnostic_append(text, items->pdata[i]);
    return g_string_free(text, FALSE);
}

G_GNUC_PRINTF(1, 0) static char *format_message(const char *format, va_list arguments)
{
    char text[MAX_MESSAGE_BYTES + 1];
    if (vsnprintf(text, sizeof text, format, arguments) <= MAX_MESSAGE_BYTES)
        return g_strdup(text);
    g_autofree char *start = g_utf8_make_valid(text, MAX_MESSAGE_BYTES);
    return g_strconcat(start, "...", NULL);
}

static void print(const NclDiagnostics *diagnostics, const NclDiagnostic *diagnostic)
{
    g_autoptr(GString) line = g_string_new(NULL);
    ncl_diagnostic_append(line, diagnostic);
    roda_report_line(&(RodaAbout){diagnostics->application, diagnostic->object},
                     diagnostic->is_error ? "error" : "warning",
                     g_string_truncate(line, line->len - 1)->str);
}

void ncl_diagnostics_print(NclDiagnostics *diagnostics, const char *application)
{
    g_free(diagnostics->application);
    diagnostics->application = g_strdup(application);
    const GPtrArray *items = ncl_diagnostics_sorted(diagnostics);
    for (guint i = 0; i < items->len; i++)
        print(diagnostics, items->pdata[i]);
}

const char *ncl_diagnostics_application(const NclDiagnostics *diagnostics)
{
    return diagnostics->application;
}

/* Takes the diagnostic, and returns it if it is kept as it is. */
static NclDiagnostic *keep(NclDiagnostics *diagnostics, NclDiagnostic *diagnostic)
{
    if (g_hash_table_contains(diagnostics->seen, diagnostic)) {
        diagnostic_free(diagnostic);
        return NULL;
    }
    bool overflows = ++diagnostics->counts[diagnostic->is_error] > diagnostics->capacity;
    if (overflows) {
        g_free(diagnostic->message);
        g_clear_pointer(&diagnostic->suggestion, g_free);
        diagnostic->offset = -1;
        diagnostic->message = g_strdup_printf("more than %u problems; the rest are not listed",
                                              diagnostics->capacity);
    }
    g_ptr_array_add(diagnostics->items, diagnostic);
    g_hash_table_add(diagnostics->seen, diagnostic);
    if (!g_hash_table_contains(diagnostics->file_ranks, diagnostic->file))
        g_hash_table_insert(diagnostics->file_ranks, diagnostic->file,
                            GINT_TO_POINTER(diagnostics->items->len));
    if (diagnostics->live)
        print(diagnostics, diagnostic);
    return overflows ? NULL : diagnostic;
}

static const char *enclosing_object(const NclElement *element)
{
    while (element && element->kind != NCL_MEDIA)
        element = element->parent;
    return element ? element->id : NULL;
}

G_GNUC_PRINTF(7, 0)
static NclDiagnostic *report(NclDiagnostics *diagnostics, NclSeverity severity,
                             const NclElement *element, const char *file, guint line, gint64 offset,
                             const char *format, va_list arguments)
{
    bool is_error = !diagnostics->live && severity >= diagnostics->fatal;
    if (diagnostics->counts[is_error] > diagnostics->capacity)
        return NULL;
    NclDiagnostic *diagnostic = g_new(NclDiagnostic, 1);
    *diagnostic = (NclDiagnostic){g_strdup(file),
                                  line,
                                  offset,
                                  is_error,
                                  format_message(format, arguments),
                                  .object = g_strdup(enclosing_object(element))};
    return keep(diagnostics, diagnostic);
}

NclDiagnostic *ncl_report_at(NclDiagnostics *diagnostics, NclSeverity severity, const char *file,
                             guint line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    NclDiagnostic *diagnostic =
        report(diagnostics, severity, NULL, file, line, -1, format, arguments);
    va_end(arguments);
    return diagnostic;
}

NclDiagnostic *ncl_report(NclDiagnostics *diagnostics, NclSeverity severity,
                          const NclElement *element, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    NclDiagnostic *diagnostic =
        report(diagnostics, severity, element,
               element->is_from_edit ? NCL_EDIT_FILE : element->document->name, element->line,
               element->offset, format, arguments);
    va_end(arguments);
    return diagnostic;
}

NclDiagnostic *ncl_report_at_offset(NclDiagnostics *diagnostics, NclSeverity severity,
                                    const char *file, guint line, gint64 offset, const char *format,
                                    ...)
{
    va_list arguments;
    va_start(arguments, format);
    NclDiagnostic *kept =
        report(diagnostics, severity, NULL, file, line, offset, format, arguments);
    va_end(arguments);
    return kept;
}

void ncl_diagnostics_absorb(NclDiagnostics *diagnostics, NclDiagnostics *nested)
{
    const GPtrArray *items = ncl_diagnostics_sorted(nested);
    for (guint i = 0; i < items->len && !ncl_diagnostics_are_full(diagnostics); i++) {
        const NclDiagnostic *item = items->pdata[i];
        NclDiagnostic *copy = g_new(NclDiagnostic, 1);
        *copy = (NclDiagnostic){g_strdup(item->file),
                                item->line,
                                item->offset,
                                false,
                                g_strdup(item->message),
                                g_strdup(item->culprit),
                                g_strdup(item->suggestion),
                                g_strdup(item->object)};
        keep(diagnostics, copy);
    }
}

NclSpeller ncl_speller_begin(NclDiagnostics *diagnostics, NclDiagnostic *diagnostic,
                             const char *written)
{
    int length = (int)strnlen(written, MAX_WORD);
    if (!diagnostic || length == MAX_WORD)
        return (NclSpeller){0};
    g_free(diagnostic->culprit);
    diagnostic->culprit = g_strdup(written);
    /* Up to a third of the word may be wrong. */
    return (NclSpeller){diagnostic, written, MAX(length / 3, length > 1) + 1,
                        &diagnostics->spelling_budget};
}

/* Insertions, deletions, changes and swaps of neighbours, ignoring case. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[MAX_WORD + 1][MAX_WORD + 1];
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int change = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            int best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = MIN(best, cost[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[a_length][b_length];
}

void ncl_speller_offer(NclSpeller *speller, const char *candidate)
{
    if (speller->diagnostic && (*speller->budget -= OFFER_COST) < 0)
        speller->diagnostic = NULL;
    if (!speller->diagnostic || !candidate || g_str_equal(candidate, speller->written))
        return;
    int written_length = (int)strlen(speller->written);
    int length = (int)strnlen(candidate, MAX_WORD);
    if (length == MAX_WORD || ABS(length - written_length) >= speller->distance)
        return;
    *speller->budget -= (gint64)written_length * length;
    int distance = edit_distance(speller->written, written_length, candidate, length);
    if (distance >= speller->distance)
        return;
    speller->distance = distance;
    g_free(speller->diagnostic->suggestion);
    speller->diagnostic->suggestion = g_strdup(candidate);
}

void ncl_report_bad_value(const NclElement *element, NclPropertyId id, const char *text,
                          NclSeverity severity, NclDiagnostics *diagnostics)
{
    const NclPropertyInfo *info = &ncl_properties[id];
    g_autofree char *expected = ncl_property_describe(id);
    NclDiagnostic *diagnostic =
        ncl_report(diagnostics, severity, element, "%s=\"%s\" is ignored: expected %s", info->name,
                   text, expected);
    NclSpeller speller = ncl_speller_begin(diagnostics, diagnostic, text);
    for (const NclKeyword *keyword = info->keywords; keyword && keyword->word; keyword++)
        ncl_speller_offer(&speller, keyword->word);
}
