#include "daemon/broadcast/edit-queue.h"

#include <string.h>

#include "common/report.h"
#include "protocol/time-value.h"

enum {
    MAX_EDITS = 1000,
    MAX_EDIT_BYTES = 16 << 20, /* of them all */
    REMEMBERED_EDITS = 256,
    MAX_EARLY_STARTS = 16,
    EARLY_START_LIFETIME = 60 * G_USEC_PER_SEC,
};

/* One editing command. */
typedef struct {
    EditQueue *owner; /* NULL once that has gone, with this still under way */
    GStrv words;      /* its name, then its arguments */
    size_t size;
    NptCue *cue;
    gint64 expiry; /* of an early start */
} QueuedEdit;

struct EditQueue {
    const ChannelRights *rights;
    TimeBases *time_bases;
    Applications *applications;
    bool has_begun;
    bool is_settled; /* the applications are as they should be */
    GQueue calls;    /* of SetApplications, which wait for that */

    GQueue timed, due;
    GQueue parked; /* they name a document that may be the one that is still arriving */
    GQueue early;  /* starts that were refused, since the viewer had missed their addDocument */
    QueuedEdit *under_way;
    guint count;
    size_t size;
    bool has_had_commands;

    GQueue recent, repeats; /* of digests */
    guint idle;
    void (*progressed)(void *data);
    void *data;
};

static void edit_free(void *data)
{
    QueuedEdit *edit = data;
    if (edit->owner) {
        edit->owner->count--;
        edit->owner->size -= edit->size;
    }
    npt_cue_free(edit->cue);
    g_strfreev(edit->words);
    g_free(edit);
}

static gboolean on_idle(void *data);

/* A step ends inside a presentation's callback, where the next must not run. */
static void go_on_soon(void *data)
{
    EditQueue *queue = data;
    if (!queue->idle)
        queue->idle = g_idle_add_full(G_PRIORITY_HIGH, on_idle, queue, NULL);
}

static bool is_command(const QueuedEdit *edit, const char *name)
{
    return g_str_equal(edit->words[0], name);
}

/* NULL unless it starts or ends one. */
static const char *document_of(const QueuedEdit *edit)
{
    bool names_one = is_command(edit, "startDocument") || is_command(edit, "stopDocument") ||
                     is_command(edit, "removeDocument");
    return names_one && edit->words[1] ? edit->words[2] : NULL;
}

static void forget_early_start(EditQueue *queue, const char *document)
{
    for (GList *each = queue->early.head; each; each = each->next) {
        if (g_strcmp0(document_of(each->data), document) == 0) {
            edit_free(each->data);
            g_queue_delete_link(&queue->early, each);
            return;
        }
    }
}

/* A tuner takes its next copy for a repeat, so it is kept until a document is added. */
static void keep_early_start(EditQueue *queue, QueuedEdit *edit)
{
    if (!edit->expiry)
        edit->expiry = g_get_monotonic_time() + EARLY_START_LIFETIME;
    g_queue_push_tail(&queue->early, edit);
    if (queue->early.length > MAX_EARLY_STARTS)
        edit_free(g_queue_pop_head(&queue->early));
}

static void follow_early_starts(EditQueue *queue, const QueuedEdit *done)
{
    if (is_command(done, "closeBase") || is_command(done, "deactivateBase"))
        g_queue_clear_full(&queue->early, edit_free);
    while (is_command(done, "addDocument") && queue->early.length) {
        QueuedEdit *start = g_queue_pop_tail(&queue->early);
        if (g_get_monotonic_time() < start->expiry)
            g_queue_push_head(&queue->due, start);
        else
            edit_free(start);
    }
}

static void on_done(void *data, const GError *error)
{
    QueuedEdit *edit = data;
    EditQueue *queue = edit->owner;
    if (!queue) {
        edit_free(edit);
        return;
    }
    queue->under_way = NULL;
    go_on_soon(queue);
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NOT_FOUND) &&
        applications_are_arriving(queue->applications)) {
        g_queue_push_tail(&queue->parked, edit);
        return;
    }
    if (error)
        roda_print_warning("the broadcast's %s is refused: %s", edit->words[0], error->message);
    forget_early_start(queue, document_of(edit));
    if (!error)
        follow_early_starts(queue, edit);
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NOT_FOUND) &&
        is_command(edit, "startDocument") && document_of(edit))
        keep_early_start(queue, edit);
    else
        edit_free(edit);
}

static void settle(EditQueue *queue)
{
    queue->is_settled = true;
    for (RodaCall *call; (call = g_queue_pop_head(&queue->calls));)
        roda_call_return(call, NULL);
    for (QueuedEdit *edit; (edit = g_queue_pop_tail(&queue->parked));)
        g_queue_push_head(&queue->due, edit);
}

static void go_on(EditQueue *queue)
{
    if (queue->has_begun && !queue->is_settled && applications_step(queue->applications))
        settle(queue);
    while (queue->has_begun && queue->is_settled && !queue->under_way && queue->due.length) {
        QueuedEdit *edit = queue->under_way = g_queue_pop_head(&queue->due);
        bases_edit(queue->rights->bases, &queue->rights->origin, edit->words[0],
                   (const char *const *)edit->words + 1, on_done, edit);
    }
    queue->progressed(queue->data);
}

static gboolean on_idle(void *data)
{
    ((EditQueue *)data)->idle = 0;
    go_on(data);
    return G_SOURCE_REMOVE;
}

EditQueue *edit_queue_new(const ChannelRights *rights, TimeBases *time_bases,
                          void (*progressed)(void *data), void *data)
{
    EditQueue *queue = g_new(EditQueue, 1);
    *queue = (EditQueue){rights,
                         time_bases,
                         applications_new(rights, go_on_soon, queue),
                         .is_settled = true,
                         .progressed = progressed,
                         .data = data};
    return queue;
}

void edit_queue_free(EditQueue *queue)
{
    if (!queue)
        return;
    if (queue->under_way)
        queue->under_way->owner = NULL;
    for (RodaCall *call; (call = g_queue_pop_head(&queue->calls));)
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "the channel has been left");
    g_clear_handle_id(&queue->idle, g_source_remove);
    g_queue_clear_full(&queue->timed, edit_free);
    g_queue_clear_full(&queue->due, edit_free);
    g_queue_clear_full(&queue->parked, edit_free);
    g_queue_clear_full(&queue->early, edit_free);
    g_queue_clear_full(&queue->recent, g_free);
    g_queue_clear_full(&queue->repeats, g_free);
    applications_free(queue->applications);
    g_free(queue);
}

void edit_queue_begin(EditQueue *queue)
{
    queue->has_begun = true;
    go_on_soon(queue);
}

void edit_queue_set_applications(EditQueue *queue, RodaCall *call, GVariant *arguments)
{
    g_autoptr(GVariant) list = g_variant_get_child_value(arguments, 0);
    g_autoptr(GError) error = NULL;
    if (queue->calls.length >= MAX_EDITS) {
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "%d calls are waiting already", MAX_EDITS);
    } else if (!applications_set(queue->applications, list, &error)) {
        roda_call_fail_with(call, error);
    } else {
        g_queue_push_tail(&queue->calls, call);
        queue->is_settled = false;
        go_on(queue);
    }
}

static void on_reached(void *data, gint64 npt)
{
    QueuedEdit *edit = data;
    edit->cue = NULL;
    g_queue_remove(&edit->owner->timed, edit);
    g_queue_push_tail(&edit->owner->due, edit);
    go_on(edit->owner);
}

/* Each tuner has a folder of its own, so of a path only the file's name counts. */
static char *digest_of(const EditQueue *queue, char **words, gint64 npt)
{
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(digest, (const guchar *)&npt, sizeof npt);
    for (; *words; words++) {
        const char *word =
            g_str_has_prefix(*words, queue->rights->folder) ? strrchr(*words, '/') : *words;
        g_checksum_update(digest, (const guchar *)word, (gssize)strlen(word) + 1);
    }
    return g_strdup(g_checksum_get_string(digest));
}

static bool is_repeat(EditQueue *queue, char **words, gint64 npt, bool is_fresh)
{
    char *digest = digest_of(queue, words, npt);
    g_queue_push_tail(&queue->recent, digest);
    if (queue->recent.length > REMEMBERED_EDITS)
        g_free(g_queue_pop_head(&queue->recent));
    GList *known =
        is_fresh ? NULL : g_queue_find_custom(&queue->repeats, digest, (GCompareFunc)strcmp);
    if (!known)
        return false;
    g_free(known->data);
    g_queue_delete_link(&queue->repeats, known);
    return true;
}

void edit_queue_expect_repeats(EditQueue *queue)
{
    g_queue_clear_full(&queue->repeats, g_free);
    for (GList *each = queue->recent.head; each; each = each->next)
        g_queue_push_tail(&queue->repeats, g_strdup(each->data));
}

void edit_queue_add(EditQueue *queue, RodaCall *call, GVariant *arguments)
{
    static const RodaOption known[] = {{"npt", "x"}, {"content-id", "y"}, {"fresh", "b"}, {0}};
    const char *name;
    g_autofree const char **rest = NULL;
    g_autoptr(GVariant) options = NULL;
    g_autoptr(GError) error = NULL;
    g_variant_get(arguments, "(&s^a&s@a{sv})", &name, &rest, &options);
    size_t size = g_variant_get_size(arguments);
    if (queue->count >= MAX_EDITS || queue->size + size > MAX_EDIT_BYTES)
        error = g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE, "too many commands are waiting");
    if (error || !roda_options_check(options, known, &error)) {
        roda_call_fail_with(call, error);
        return;
    }
    roda_call_return(call, NULL);

    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add(builder, name);
    g_strv_builder_addv(builder, rest);
    g_auto(GStrv) words = g_strv_builder_end(builder);
    gint64 npt = -1;
    guint8 id;
    bool is_timed = g_variant_lookup(options, "npt", "x", &npt);
    bool is_named = g_variant_lookup(options, "content-id", "y", &id);
    gboolean is_fresh = FALSE;
    g_variant_lookup(options, "fresh", "b", &is_fresh);
    if (is_repeat(queue, words, npt, is_fresh))
        return;
    QueuedEdit *edit =
        g_memdup2(&(QueuedEdit){queue, g_steal_pointer(&words), size}, sizeof(QueuedEdit));
    queue->count++;
    queue->has_had_commands = true;
    queue->size += size;
    g_queue_push_tail(is_timed ? &queue->timed : &queue->due, edit);
    if (is_timed)
        edit->cue = time_bases_await(queue->time_bases, is_named ? id : TIME_BASE_UNNAMED,
                                     CLAMP(npt, -RODA_TIME_MAX, RODA_TIME_MAX), on_reached, edit);
    else
        go_on(queue);
}

bool edit_queue_is_idle(const EditQueue *queue)
{
    return queue->has_begun && queue->is_settled && !queue->under_way && !queue->due.length;
}

bool edit_queue_has_had_commands(const EditQueue *queue)
{
    return queue->has_had_commands;
}

const Applications *edit_queue_applications(const EditQueue *queue)
{
    return queue->applications;
}
