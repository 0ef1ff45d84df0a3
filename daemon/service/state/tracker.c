#include "daemon/service/state/tracker.h"

#include "daemon/service/state/names.h"
#include "daemon/service/state/restore.h"

struct StateTracker {
    SavedState *saved;
    Restore *restore;
    Receiver *receiver; /* NULL before the start and after the stop */
    void (*changed)(void *data, const char *status);
    void *data;
    GPtrArray *running; /* documents and the channel, in the order of their starts */
    GString *outline;   /* of the receiver, when it was last looked at */
    bool is_tuned;
    bool ended_well;
};

/* A broadcast's documents would come back with the rights of local ones, so its bases never do. */
static bool is_saved(const Base *base)
{
    return base->home && (!base->channel || g_str_equal(base->channel, BASE_DEFAULT));
}

static bool is_brought_back(const Base *base)
{
    return is_saved(base) || g_str_equal(base->id, BASE_RESIDENT);
}

/* A script's own documents are left out: their crashes are the fault of the one that added them. */
static bool is_running(const Application *application)
{
    const Base *base = application->base;
    return application->run && application->stored && (base->home || !base->location);
}

static GPtrArray *list_running(const GPtrArray *bases, bool only_brought_back)
{
    GPtrArray *names = names_new();
    for (guint i = 0; i < bases->len; i++) {
        const Base *base = bases->pdata[i];
        for (guint j = 0; j < base->applications->len; j++) {
            const Application *application = base->applications->pdata[j];
            if (is_running(application) && (!only_brought_back || is_brought_back(base)))
                g_ptr_array_add(names, saved_state_name_document(base->id, application->id));
        }
    }
    return names;
}

static bool is_open_and_saved(const GPtrArray *bases, const char *id)
{
    for (guint i = 0; i < bases->len; i++)
        if (is_saved(bases->pdata[i]) && g_str_equal(((Base *)bases->pdata[i])->id, id))
            return true;
    return false;
}

/* One that could not be opened stays remembered, since its folder may be back next time. */
static void remember_bases(StateTracker *tracker, const GPtrArray *bases)
{
    GPtrArray *remembered = tracker->saved->bases;
    for (guint i = remembered->len; i > 0; i--) {
        const SavedBase *each = remembered->pdata[i - 1];
        if (each->was_opened && !is_open_and_saved(bases, each->id))
            g_ptr_array_remove_index(remembered, i - 1);
    }
    for (guint i = 0; i < bases->len; i++) {
        const Base *base = bases->pdata[i];
        if (!is_saved(base) || restore_is_opening(tracker->restore, base->id))
            continue;
        SavedBase *each = saved_state_add_base(tracker->saved, base->id, base->home);
        each->active = base->active;
        each->was_opened = true;
    }
}

/* Whether a document is off the screen only because it could not be brought back, or not yet. */
static bool is_owed(const StateTracker *tracker, const char *name)
{
    g_auto(GStrv) ids = saved_state_split_document(name);
    const SavedBase *base = ids ? saved_state_find_base(tracker->saved, ids[0]) : NULL;
    return !restore_is_done(tracker->restore) || names_have(tracker->saved->crashes.held, name) ||
           (base && !base->was_opened);
}

/* One that was held back, or could not be tuned again, stays until another is asked for. */
static void remember_channel(StateTracker *tracker)
{
    TunerSpec asked = broadcast_last_asked(receiver_broadcast(tracker->receiver));
    if (asked.source || tracker->is_tuned)
        saved_state_set_channel(tracker->saved, asked.source, asked.service);
    tracker->is_tuned = asked.source != NULL;
}

static void remember_documents(StateTracker *tracker, const GPtrArray *bases)
{
    g_autoptr(GPtrArray) all = list_running(bases, false);
    if (tracker->is_tuned)
        names_add(all, SUSPECT_CHANNEL);
    for (guint i = tracker->running->len; i > 0; i--)
        if (!names_have(all, tracker->running->pdata[i - 1]))
            g_ptr_array_remove_index(tracker->running, i - 1);
    for (guint i = 0; i < all->len; i++)
        names_add(tracker->running, all->pdata[i]);

    g_autoptr(GPtrArray) kept = list_running(bases, true);
    GPtrArray *presenting = tracker->saved->presenting;
    for (guint i = presenting->len; i > 0; i--)
        if (!names_have(kept, presenting->pdata[i - 1]) &&
            !is_owed(tracker, presenting->pdata[i - 1]))
            g_ptr_array_remove_index(presenting, i - 1);
    for (guint i = 0; i < tracker->running->len; i++)
        if (names_have(kept, tracker->running->pdata[i]))
            names_add(presenting, tracker->running->pdata[i]);
}

static void remember_suspects(StateTracker *tracker)
{
    GPtrArray *suspects = tracker->saved->crashes.suspects;
    g_ptr_array_set_size(suspects, 0);
    for (guint i = 0; i < tracker->running->len; i++)
        names_add(suspects, tracker->running->pdata[i]);
    if (restore_current(tracker->restore))
        names_add(suspects, restore_current(tracker->restore));
}

static void append_list(GString *text, const char *heading, const GPtrArray *names)
{
    for (guint i = 0; i < names->len; i++)
        g_string_append_printf(text, "%s%s", i ? ", " : heading, (char *)names->pdata[i]);
}

static void update(void *data)
{
    StateTracker *tracker = data;
    if (!tracker->receiver)
        return;
    const GPtrArray *bases = bases_list(receiver_bases(tracker->receiver));
    remember_channel(tracker);
    remember_bases(tracker, bases);
    remember_documents(tracker, bases);
    remember_suspects(tracker);
    saved_state_write(tracker->saved);

    g_autoptr(GString) status = g_string_new(tracker->running->len ? "" : "Idle");
    append_list(status, "Presenting ", tracker->running);
    append_list(status, "; held back after crashes: ", tracker->saved->crashes.held);
    tracker->changed(tracker->data, status->str);
}

static void append_word(GString *outline, const char *word)
{
    g_string_append_c(g_string_append(outline, word ? word : ""), '\0');
}

/* All that is remembered of the receiver, and quick to make, since nearly no change touches it. */
static GString *outline_of(Receiver *receiver)
{
    GString *outline = g_string_new(NULL);
    TunerSpec asked = broadcast_last_asked(receiver_broadcast(receiver));
    append_word(outline, asked.source);
    append_word(outline, asked.service);
    const GPtrArray *bases = bases_list(receiver_bases(receiver));
    for (guint i = 0; i < bases->len; i++) {
        const Base *base = bases->pdata[i];
        append_word(outline, base->id);
        append_word(outline, base->home);
        append_word(outline, base->active ? "active" : "idle");
        for (guint j = 0; j < base->applications->len; j++)
            if (is_running(base->applications->pdata[j]))
                append_word(outline, ((Application *)base->applications->pdata[j])->id);
        append_word(outline, NULL);
    }
    return outline;
}

void state_tracker_note_change(StateTracker *tracker)
{
    if (!tracker->receiver)
        return;
    g_autoptr(GString) old = tracker->outline;
    tracker->outline = outline_of(tracker->receiver);
    if (!g_string_equal(old, tracker->outline))
        update(tracker);
}

StateTracker *state_tracker_new(GError **error)
{
    SavedState *saved = saved_state_open(error);
    if (!saved)
        return NULL;
    StateTracker *tracker = g_new(StateTracker, 1);
    *tracker = (StateTracker){saved, .running = names_new(), .outline = g_string_new(NULL)};
    return tracker;
}

void state_tracker_start(StateTracker *tracker, Receiver *receiver,
                         void (*changed)(void *data, const char *status), void *data)
{
    tracker->receiver = receiver;
    tracker->changed = changed;
    tracker->data = data;
    tracker->restore = restore_new(receiver, tracker->saved, update, tracker);
    update(tracker);
}

bool state_tracker_is_ready(const StateTracker *tracker)
{
    return restore_is_done(tracker->restore);
}

void state_tracker_stop(StateTracker *tracker, bool ended_well)
{
    tracker->receiver = NULL;
    tracker->ended_well = ended_well;
}

void state_tracker_free(StateTracker *tracker)
{
    if (!tracker)
        return;
    restore_free(tracker->restore);
    saved_state_close(tracker->saved, tracker->ended_well);
    g_ptr_array_unref(tracker->running);
    g_string_free(tracker->outline, TRUE);
    g_free(tracker);
}
