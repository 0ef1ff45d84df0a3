#include "daemon/playback/script-edits.h"

#include "common/report.h"

enum {
    MAX_WAITING = 1000
};

struct ScriptEdit {
    ScriptEdits *owner; /* NULL once its run has ended */
    Bases *bases;
    const Application *application;
    gint64 due;
    char *command;
    GStrv arguments;
    char *script, *root, *store;
};

static void script_edit_free(void *data)
{
    ScriptEdit *edit = data;
    g_free(edit->command);
    g_strfreev(edit->arguments);
    g_free(edit->script);
    g_free(edit->root);
    g_free(edit->store);
    g_free(edit);
}

static gboolean run_next(void *data);

static void schedule(ScriptEdits *edits)
{
    const ScriptEdit *next = g_queue_peek_head(&edits->waiting);
    g_clear_handle_id(&edits->timer, g_source_remove);
    if (!next || edits->under_way)
        return;
    gint64 wait_ms = (next->due - g_get_monotonic_time() + G_TIME_SPAN_MILLISECOND - 1) /
                     G_TIME_SPAN_MILLISECOND;
    edits->timer = g_timeout_add_full(G_PRIORITY_HIGH, (guint)CLAMP(wait_ms, 0, G_MAXINT), run_next,
                                      edits, NULL);
}

static void on_done(void *data, const GError *error)
{
    ScriptEdit *edit = data;
    if (error)
        roda_report(edit->script, "warning", "%s is refused: %s", edit->command, error->message);
    if (edit->owner) {
        edit->owner->under_way = NULL;
        schedule(edit->owner);
    }
    script_edit_free(edit);
}

static gboolean run_next(void *data)
{
    ScriptEdits *edits = data;
    ScriptEdit *edit = g_queue_peek_head(&edits->waiting);
    const Application *application = edit->application;
    edits->timer = 0;
    if (edit->due > g_get_monotonic_time()) { /* further off than one timer reaches */
        schedule(edits);
        return G_SOURCE_REMOVE;
    }
    edits->under_way = g_queue_pop_head(&edits->waiting);
    EditOrigin origin = {application->base->channel, application->base->id, application->id,
                         edit->root, edit->store};
    bases_edit(edit->bases, &origin, edit->command, (const char *const *)edit->arguments, on_done,
               edit);
    return G_SOURCE_REMOVE;
}

/* Never 0, so that those due together keep their order. */
static int compare_due(const void *queued, const void *added, void *unused)
{
    return ((const ScriptEdit *)queued)->due <= ((const ScriptEdit *)added)->due ? -1 : 1;
}

bool script_edits_add(ScriptEdits *edits, Bases *bases, const Application *application,
                      const EditRequest *request)
{
    if (edits->waiting.length >= MAX_WAITING)
        return false;
    ScriptEdit *edit = g_new(ScriptEdit, 1);
    gint64 due = g_get_monotonic_time() + CLAMP(request->delay, 0, G_MAXINT64 / 2);
    *edit = (ScriptEdit){edits,
                         bases,
                         application,
                         due,
                         g_strdup(request->command),
                         g_strdupv((char **)request->arguments),
                         g_strdup(request->script),
                         g_strdup(request->root),
                         g_strdup(request->store)};
    g_queue_insert_sorted(&edits->waiting, edit, compare_due, NULL);
    schedule(edits);
    return true;
}

void script_edits_cancel(ScriptEdits *edits)
{
    g_clear_handle_id(&edits->timer, g_source_remove);
    g_queue_clear_full(&edits->waiting, script_edit_free);
    if (edits->under_way)
        edits->under_way->owner = NULL;
    edits->under_way = NULL;
}
