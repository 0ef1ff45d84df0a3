#include "daemon/service/state/restore.h"

#include "common/report.h"
#include "daemon/service/state/names.h"
#include "daemon/service/state/residents.h"

struct Restore {
    Bases *bases;
    Broadcast *broadcast;
    SavedState *saved;
    void (*progressed)(void *data);
    void *data;

    GPtrArray *to_open; /* of ids */
    GPtrArray *to_add;  /* of Resident */
    GPtrArray *to_start;
    guint opened, added, started;
    GHashTable *ports; /* by the names in `to_start` */
    char *current;
    guint next_step;
    bool has_tuned, is_done;
};

static void take_step(void *data);

static void end_step(Restore *restore)
{
    g_clear_pointer(&restore->current, g_free);
    restore->next_step = g_idle_add_once(take_step, restore);
    restore->progressed(restore->data);
}

/* Takes the name. False if that is held back. */
static bool begin_step(Restore *restore, char *name, const char *document)
{
    restore->current = name;
    if (names_have(restore->saved->crashes.held, name)) {
        roda_report_about(&(RodaAbout){document}, NULL, "warning",
                          "%s is held back until the service is restarted: the formatter kept "
                          "crashing with it",
                          name);
        return false;
    }
    restore->progressed(restore->data);
    return true;
}

static char *name_step(const char *kind, const char *id)
{
    g_autofree char *escaped = g_uri_escape_string(id, NULL, FALSE);
    return g_strconcat(kind, ":", escaped, NULL);
}

static const Base *find_base(const Restore *restore, const char *id)
{
    const GPtrArray *bases = bases_list(restore->bases);
    for (guint i = 0; i < bases->len; i++)
        if (g_str_equal(((Base *)bases->pdata[i])->id, id))
            return bases->pdata[i];
    return NULL;
}

/* A bad document's message is lines of diagnostics. */
static void report_failure(const char *subject, const char *what, const GError *error)
{
    g_auto(GStrv) lines = g_strsplit(error->message, "\n", -1);
    for (char **line = lines; *line; line++)
        roda_report(subject, "warning", "%s: %s", what, *line);
}

static void on_activated(void *restore, const GError *error)
{
    if (error)
        report_failure(NULL, "a base cannot be made active again", error);
    end_step(restore);
}

static void on_opened(void *data, const GError *error)
{
    Restore *restore = data;
    const char *id = restore->to_open->pdata[restore->opened - 1];
    const SavedBase *base = saved_state_find_base(restore->saved, id);
    if (error) {
        g_autofree char *what = g_strdup_printf("the base \"%s\" cannot be opened again", id);
        report_failure(NULL, what, error);
    }
    if (!error && base && base->active)
        bases_edit(restore->bases, NULL, "activateBase", (const char *[]){id, NULL}, on_activated,
                   restore);
    else
        end_step(restore);
}

static void open_base(Restore *restore, const char *id)
{
    const SavedBase *base = saved_state_find_base(restore->saved, id);
    /* A client may have got there first. */
    if (!base || base->was_opened || !begin_step(restore, name_step("base", id), NULL)) {
        end_step(restore);
        return;
    }
    g_autofree char *uri = g_filename_to_uri(base->location, NULL, NULL);
    bases_edit(restore->bases, NULL, "openBase", (const char *[]){id, uri, NULL}, on_opened,
               restore);
}

static void note_resident(Restore *restore, const Resident *resident, const char *id)
{
    char *name = saved_state_name_document(BASE_RESIDENT, id);
    if (resident->starts)
        names_add(restore->to_start, name);
    g_hash_table_replace(restore->ports, name, resident->port);
    g_hash_table_replace(restore->saved->residents, g_strdup(resident->name), g_strdup(id));
}

static void on_added(void *data, const GError *error)
{
    Restore *restore = data;
    const Resident *resident = restore->to_add->pdata[restore->added - 1];
    const Base *base = error ? NULL : find_base(restore, BASE_RESIDENT);
    if (error)
        report_failure(resident->path, "the application cannot be loaded", error);
    if (base && base->applications->len) {
        const Application *newest = base->applications->pdata[base->applications->len - 1];
        note_resident(restore, resident, newest->id);
    }
    end_step(restore);
}

static void add_resident(Restore *restore, const Resident *resident)
{
    const Base *base = find_base(restore, BASE_RESIDENT);
    const char *id = g_hash_table_lookup(restore->saved->residents, resident->name);
    /* The saved copy has the owner's edits in it. */
    const Application *saved =
        base && base->home ? bases_find_application(restore->bases, BASE_RESIDENT, id) : NULL;
    if (saved)
        note_resident(restore, resident, saved->id);
    if (saved || !begin_step(restore, name_step("application", resident->name), id)) {
        end_step(restore);
        return;
    }
    bases_edit(restore->bases, NULL, "addDocument",
               (const char *[]){BASE_RESIDENT, resident->source, NULL}, on_added, restore);
}

static void on_started(void *data, const GError *error)
{
    g_autofree char *id = data;
    if (error)
        roda_report_about(&(RodaAbout){id}, NULL, "warning", "\"%s\" cannot be started: %s", id,
                          error->message);
}

/* It does not wait for the first picture, so that slow content delays no other document. */
static void start_document(Restore *restore, const char *name)
{
    g_auto(GStrv) ids = saved_state_split_document(name);
    const Application *application =
        ids ? bases_find_application(restore->bases, ids[0], ids[1]) : NULL;
    const char *port = g_hash_table_lookup(restore->ports, name);
    if (application && !application->run && begin_step(restore, g_strdup(name), ids[1]))
        bases_edit(restore->bases, NULL, "startDocument",
                   (const char *[]){ids[0], ids[1], port, NULL}, on_started, g_strdup(ids[1]));
    end_step(restore);
}

static void tune(Restore *restore)
{
    g_autofree char *source = g_strdup(restore->saved->source);
    g_autofree char *service = g_strdup(restore->saved->service);
    restore->has_tuned = true;
    if (source && !broadcast_last_asked(restore->broadcast).source &&
        begin_step(restore, g_strdup(SUSPECT_CHANNEL), NULL))
        broadcast_tune(restore->broadcast, &(TunerSpec){source, service}, &(NclOptions){0}, NULL);
    end_step(restore);
}

static void take_step(void *data)
{
    Restore *restore = data;
    restore->next_step = 0;
    if (restore->opened < restore->to_open->len) {
        open_base(restore, restore->to_open->pdata[restore->opened++]);
    } else if (restore->added < restore->to_add->len) {
        add_resident(restore, restore->to_add->pdata[restore->added++]);
    } else if (restore->started < restore->to_start->len) {
        start_document(restore, restore->to_start->pdata[restore->started++]);
    } else if (!restore->has_tuned) {
        tune(restore);
    } else {
        restore->is_done = true;
        restore->progressed(restore->data);
    }
}

static gboolean is_no_longer_declared(void *name, void *id, void *data)
{
    const GPtrArray *residents = data;
    for (guint i = 0; i < residents->len; i++)
        if (g_str_equal(((Resident *)residents->pdata[i])->name, name))
            return FALSE;
    return TRUE;
}

Restore *restore_new(Receiver *receiver, SavedState *saved, void (*progressed)(void *data),
                     void *data)
{
    Restore *restore = g_new(Restore, 1);
    *restore = (Restore){.bases = receiver_bases(receiver),
                         .broadcast = receiver_broadcast(receiver),
                         .saved = saved,
                         .progressed = progressed,
                         .data = data,
                         .to_open = names_new(),
                         .to_add = residents_load(),
                         .to_start = names_new(),
                         .ports = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    for (guint i = 0; i < saved->bases->len; i++)
        names_add(restore->to_open, ((SavedBase *)saved->bases->pdata[i])->id);
    for (guint i = 0; i < saved->presenting->len; i++)
        names_add(restore->to_start, saved->presenting->pdata[i]);
    g_hash_table_foreach_remove(saved->residents, is_no_longer_declared, restore->to_add);
    restore->next_step = g_idle_add_once(take_step, restore);
    return restore;
}

void restore_free(Restore *restore)
{
    if (!restore)
        return;
    g_clear_handle_id(&restore->next_step, g_source_remove);
    g_ptr_array_unref(restore->to_open);
    g_ptr_array_unref(restore->to_add);
    g_ptr_array_unref(restore->to_start);
    g_hash_table_unref(restore->ports);
    g_free(restore->current);
    g_free(restore);
}

const char *restore_current(const Restore *restore)
{
    return restore->current;
}

bool restore_is_opening(const Restore *restore, const char *base)
{
    g_autofree char *name = restore->current ? name_step("base", base) : NULL;
    return name && g_str_equal(name, restore->current);
}

bool restore_is_done(const Restore *restore)
{
    return restore->is_done;
}
