#include "daemon/service/state/tracker.h"

#include "daemon/service/state/names.h"
#include "daemon/service/state/restore.h"

struct Keeper {
    Memory *memory;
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
                g_ptr_array_add(names, memory_name_document(base->id, application->id));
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
static void remember_bases(Keeper *keeper, const GPtrArray *bases)
{
    GPtrArray *remembered = keeper->memory->bases;
    for (guint i = remembered->len; i > 0; i--) {
        const RememberedBase *each = remembered->pdata[i - 1];
        if (each->was_opened && !is_open_and_saved(bases, each->id))
            g_ptr_array_remove_index(remembered, i - 1);
    }
    for (guint i = 0; i < bases->len; i++) {
        const Base *base = bases->pdata[i];
        if (!is_saved(base) || restore_is_opening(keeper->restore, base->id))
            continue;
        RememberedBase *each = memory_add_base(keeper->memory, base->id, base->home);
        each->active = base->active;
        each->was_opened = true;
    }
}

/* Whether a document is off the screen only because it could not be brought back, or not yet. */
static bool is_owed(const Keeper *keeper, const char *name)
{
    g_auto(GStrv) ids = memory_split_document(name);
    const RememberedBase *base = ids ? memory_find_base(keeper->memory, ids[0]) : NULL;
    return !restore_is_done(keeper->restore) || names_have(keeper->memory->crashes.held, name) ||
           (base && !base->was_opened);
}

/* One that was held back, or could not be tuned again, stays until another is asked for. */
static void remember_channel(Keeper *keeper)
{
    TunerSpec asked = broadcast_last_asked(receiver_broadcast(keeper->receiver));
    if (asked.source || keeper->is_tuned)
        memory_set_channel(keeper->memory, asked.source, asked.service);
    keeper->is_tuned = asked.source != NULL;
}

static void remember_documents(Keeper *keeper, const GPtrArray *bases)
{
    g_autoptr(GPtrArray) all = list_running(bases, false);
    if (keeper->is_tuned)
        names_add(all, SUSPECT_CHANNEL);
    for (guint i = keeper->running->len; i > 0; i--)
        if (!names_have(all, keeper->running->pdata[i - 1]))
            g_ptr_array_remove_index(keeper->running, i - 1);
    for (guint i = 0; i < all->len; i++)
        names_add(keeper->running, all->pdata[i]);

    g_autoptr(GPtrArray) kept = list_running(bases, true);
    GPtrArray *presenting = keeper->memory->presenting;
    for (guint i = presenting->len; i > 0; i--)
        if (!names_have(kept, presenting->pdata[i - 1]) &&
            !is_owed(keeper, presenting->pdata[i - 1]))
            g_ptr_array_remove_index(presenting, i - 1);
    for (guint i = 0; i < keeper->running->len; i++)
        if (names_have(kept, keeper->running->pdata[i]))
            names_add(presenting, keeper->running->pdata[i]);
}

static void remember_suspects(Keeper *keeper)
{
    GPtrArray *suspects = keeper->memory->crashes.suspects;
    g_ptr_array_set_size(suspects, 0);
    for (guint i = 0; i < keeper->running->len; i++)
        names_add(suspects, keeper->running->pdata[i]);
    if (restore_current(keeper->restore))
        names_add(suspects, restore_current(keeper->restore));
}

static void append_list(GString *text, const char *heading, const GPtrArray *names)
{
    for (guint i = 0; i < names->len; i++)
        g_string_append_printf(text, "%s%s", i ? ", " : heading, (char *)names->pdata[i]);
}

static void update(void *data)
{
    Keeper *keeper = data;
    if (!keeper->receiver)
        return;
    const GPtrArray *bases = bases_list(receiver_bases(keeper->receiver));
    remember_channel(keeper);
    remember_bases(keeper, bases);
    remember_documents(keeper, bases);
    remember_suspects(keeper);
    memory_write(keeper->memory);

    g_autoptr(GString) status = g_string_new(keeper->running->len ? "" : "Idle");
    append_list(status, "Presenting ", keeper->running);
    append_list(status, "; held back after crashes: ", keeper->memory->crashes.held);
    keeper->changed(keeper->data, status->str);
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

void keeper_note_change(Keeper *keeper)
{
    if (!keeper->receiver)
        return;
    g_autoptr(GString) old = keeper->outline;
    keeper->outline = outline_of(keeper->receiver);
    if (!g_string_equal(old, keeper->outline))
        update(keeper);
}

Keeper *keeper_new(GError **error)
{
    Memory *memory = memory_open(error);
    if (!memory)
        return NULL;
    Keeper *keeper = g_new(Keeper, 1);
    *keeper = (Keeper){memory, .running = names_new(), .outline = g_string_new(NULL)};
    return keeper;
}

void keeper_start(Keeper *keeper, Receiver *receiver,
                  void (*changed)(void *data, const char *status), void *data)
{
    keeper->receiver = receiver;
    keeper->changed = changed;
    keeper->data = data;
    keeper->restore = restore_new(receiver, keeper->memory, update, keeper);
    update(keeper);
}

bool keeper_is_ready(const Keeper *keeper)
{
    return restore_is_done(keeper->restore);
}

void keeper_stop(Keeper *keeper, bool ended_well)
{
    keeper->receiver = NULL;
    keeper->ended_well = ended_well;
}

void keeper_free(Keeper *keeper)
{
    if (!keeper)
        return;
    restore_free(keeper->restore);
    memory_close(keeper->memory, keeper->ended_well);
    g_ptr_array_unref(keeper->running);
    g_string_free(keeper->outline, TRUE);
    g_free(keeper);
}
