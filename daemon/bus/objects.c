/*
 * A change only sets a flag and a timer. The timer lists the objects afresh, and the tree signals
 * what differs, so a cascade of any length costs one listing. Listings are spaced in proportion to
 * what they take. A crowd of media is listed only when it is read, or while a client follows it.
 */
#include "daemon/bus/objects.h"

#include "daemon/receiver/receiver.h"
#include "protocol/bus/interfaces.h"
#include "protocol/bus/tree.h"

enum {
    CROWD = 1000,
    LEAST_PAUSE_MS = 20,
    PAUSE_PER_WORK = 20,
};

/* Places among the properties of Base1, Document1 and Media1. */
enum {
    OWN_ID,
    OWNER_ID,
};

struct BusObjects {
    const BusEditor *editor;
    RodaTree *tree;
    bool media_stale;
    bool crowded;
    GString *listed; /* the summary of the media as they were last listed */
    guint timer;
    guint pause_ms;
};

static const char *id_in(GVariant *values, size_t place)
{
    const char *id;
    g_variant_get_child(values, place, "&s", &id);
    return id;
}

static const BusEditor *editor_of(const RodaTreeTarget *target)
{
    return ((const BusObjects *)target->data)->editor;
}

static BusEditScope document_scope(GVariant *values)
{
    return (BusEditScope){id_in(values, OWNER_ID), id_in(values, OWN_ID)};
}

static void handle_base_method(void *data, RodaCall *call, GVariant *arguments)
{
    const RodaTreeTarget *target = data;
    bus_edit_by_method(editor_of(target), call, "Base",
                       &(BusEditScope){id_in(target->values, OWN_ID)}, arguments);
}

static void handle_document_method(void *data, RodaCall *call, GVariant *arguments)
{
    const RodaTreeTarget *target = data;
    BusEditScope scope = document_scope(target->values);
    if (g_str_equal(roda_call_method(call), "Reload"))
        bus_edit_reload(editor_of(target), call, &scope);
    else if (g_str_equal(roda_call_method(call), "Edit"))
        bus_edit_by_name(editor_of(target), call, &scope, arguments);
    else
        bus_edit_by_method(editor_of(target), call, "Document", &scope, arguments);
}

static void handle_media_method(void *data, RodaCall *call, GVariant *arguments)
{
    const RodaTreeTarget *target = data;
    if (!target->parent_values) {
        roda_call_fail(call, RODA_ERROR_NOT_FOUND, "its document has been removed");
        return;
    }
    BusEditScope scope = document_scope(target->parent_values);
    scope.node = id_in(target->values, OWN_ID);
    if (g_str_equal(scope.document, id_in(target->values, OWNER_ID)))
        bus_edit_by_method(editor_of(target), call, "", &scope, arguments);
    else
        roda_call_fail(call, RODA_ERROR_NOT_ALLOWED,
                       "\"%s\" is in a nested document, which cannot be edited", scope.node);
}

static void list_documents(void *data);
static void list_media(void *data);

static const RodaClass base_class = {&roda_base1, (const RodaMethod[]){{NULL, handle_base_method}},
                                     list_documents};
static const RodaClass document_class = {
    &roda_document1, (const RodaMethod[]){{NULL, handle_document_method}}, list_documents};
static const RodaClass media_class = {
    &roda_media1, (const RodaMethod[]){{NULL, handle_media_method}}, list_media};
static const RodaClass process_class = {&roda_process1, NULL, list_media};

static void add_imports(GVariantBuilder *uris, const NclDocument *document)
{
    for (guint i = 0; i < document->imports->len; i++) {
        const NclDocument *imported = ((const NclImport *)document->imports->pdata[i])->imported;
        if (!imported)
            continue;
        g_variant_builder_add_value(uris, roda_text_value(imported->uri));
        add_imports(uris, imported);
    }
}

static NclState state_of(const Application *application)
{
    const Presentation *presentation = receiver_presentation(application);
    if (!presentation)
        return NCL_SLEEPING;
    return presentation_state(presentation) == NCL_PAUSED ? NCL_PAUSED : NCL_OCCURRING;
}

static void put_document(BusObjects *objects, const Application *application)
{
    g_auto(GVariantBuilder) imports = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_STRING_ARRAY);
    add_imports(&imports, application->live);
    g_autofree char *path = roda_object_path_of_document(application->base->id, application->id);
    roda_tree_put(objects->tree, &document_class, path,
                  g_variant_new("(@s@ss@sas)", roda_text_value(application->id),
                                roda_text_value(application->base->id),
                                ncl_keyword_name(ncl_states, state_of(application)),
                                roda_text_value(application->live->uri), &imports));
}

static void list_documents(void *data)
{
    BusObjects *objects = data;
    const GPtrArray *bases = bases_list(objects->editor->bases);
    for (guint i = 0; i < bases->len; i++) {
        const Base *base = bases->pdata[i];
        g_autofree char *path = roda_object_path_of_base(base->id);
        roda_tree_put(objects->tree, &base_class, path,
                      g_variant_new("(@sb@s@s)", roda_text_value(base->id), base->active,
                                    roda_text_value(base->channel),
                                    roda_text_value(base->location)));
        for (guint j = 0; j < base->applications->len; j++)
            put_document(objects, base->applications->pdata[j]);
    }
    roda_tree_prune(objects->tree, &document_class);
    roda_tree_prune(objects->tree, &base_class);
}

typedef struct {
    const Application *application;
    ObjectStatus status;
} Presented;

static GArray *collect_presented(const BusObjects *objects)
{
    GArray *all = g_array_new(FALSE, FALSE, sizeof(Presented));
    const GPtrArray *bases = bases_list(objects->editor->bases);
    for (guint i = 0; i < bases->len; i++) {
        const GPtrArray *applications = ((const Base *)bases->pdata[i])->applications;
        for (guint j = 0; j < applications->len; j++) {
            const Presentation *presentation = receiver_presentation(applications->pdata[j]);
            g_autoptr(GArray) own = presentation ? presentation_list_objects(presentation) : NULL;
            for (guint k = 0; own && k < own->len; k++)
                g_array_append_vals(
                    all, &(Presented){applications->pdata[j], g_array_index(own, ObjectStatus, k)},
                    1);
        }
    }
    return all;
}

GVariant *bus_objects_list_media(const BusObjects *objects)
{
    g_autoptr(GArray) all = collect_presented(objects);
    g_auto(GVariantBuilder) list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));
    for (guint i = 0; i < all->len; i++) {
        const Application *application = g_array_index(all, Presented, i).application;
        const ObjectStatus *object = &g_array_index(all, Presented, i).status;
        const struct {
            const char *key;
            GVariant *value;
        } fields[] = {
            {"id", roda_text_value(object->id)},
            {"document", roda_text_value(object->document)},
            {"state", roda_text_value(ncl_keyword_name(ncl_states, object->state))},
            {"player", roda_text_value(object->player)},
            {"pid", g_variant_new_uint32(receiver_pid_of(object))},
            {"focused", g_variant_new_boolean(object->focused)},
            {"uri", roda_text_value(object->uri)},
            {"base", roda_text_value(application->base->id)},
            {"application", roda_text_value(application->id)},
        };
        g_variant_builder_open(&list, G_VARIANT_TYPE_VARDICT);
        for (size_t f = 0; f < G_N_ELEMENTS(fields); f++)
            g_variant_builder_add(&list, "{sv}", fields[f].key, fields[f].value);
        g_variant_builder_close(&list);
    }
    return g_variant_new("(aa{sv})", &list);
}

/* `uses` counts how often each path has been asked for. Returns the one that the object gets. */
static char *put_media(BusObjects *objects, const Presented *presented, GHashTable *uses)
{
    const ObjectStatus *object = &presented->status;
    g_autofree char *parent =
        roda_object_path_of_document(presented->application->base->id, presented->application->id);
    char *plain = roda_object_path_below(parent, object->id);
    guint use = GPOINTER_TO_UINT(g_hash_table_lookup(uses, plain)) + 1;
    char *path = use == 1 ? g_strdup(plain) : g_strdup_printf("%s__%u", plain, use);
    g_hash_table_insert(uses, plain, GUINT_TO_POINTER(use));
    roda_tree_put(objects->tree, &media_class, path,
                  g_variant_new("(@s@ssb@s@su)", roda_text_value(object->id),
                                roda_text_value(object->document),
                                ncl_keyword_name(ncl_states, object->state), object->focused,
                                roda_text_value(object->uri), roda_text_value(object->player),
                                (guint32)receiver_pid_of(object)));
    return path;
}

typedef struct {
    const char *player;
    GVariantBuilder media;
} Process;

static void add_to_process(GHashTable *processes, const ObjectStatus *object, const char *path)
{
    void *pid = GINT_TO_POINTER(receiver_pid_of(object));
    if (!pid)
        return;
    Process *process = g_hash_table_lookup(processes, pid);
    if (!process) {
        process = g_new(Process, 1);
        process->player = object->player;
        g_variant_builder_init(&process->media, G_VARIANT_TYPE_OBJECT_PATH_ARRAY);
        g_hash_table_insert(processes, pid, process);
    }
    g_variant_builder_add(&process->media, "o", path);
}

static void put_process(void *pid, void *value, void *tree)
{
    Process *process = value;
    g_autofree char *path =
        g_strdup_printf(RODA_FORMATTER_PATH "/player/%u", GPOINTER_TO_UINT(pid));
    roda_tree_put(tree, &process_class, path,
                  g_variant_new("(u@sao)", GPOINTER_TO_UINT(pid), roda_text_value(process->player),
                                &process->media));
}

static bool is_unfollowed_crowd(const BusObjects *objects)
{
    return objects->crowded && !roda_tree_is_followed(objects->tree);
}

/* All that put_media() and add_to_process() read, at a fraction of their cost. */
static GString *summarise(const GArray *all)
{
    GString *summary = g_string_new(NULL);
    for (guint i = 0; i < all->len; i++) {
        const Application *application = g_array_index(all, Presented, i).application;
        const ObjectStatus *object = &g_array_index(all, Presented, i).status;
        const char *texts[] = {application->base->id, application->id, object->id,
                               object->document,      object->uri,     object->player};
        int numbers[] = {object->state, object->focused, receiver_pid_of(object)};
        for (size_t t = 0; t < G_N_ELEMENTS(texts); t++)
            g_string_append_c(g_string_append(summary, texts[t] ? texts[t] : ""), '\0');
        g_string_append_len(summary, (const char *)numbers, sizeof numbers);
    }
    return summary;
}

static bool differs_from_listed(BusObjects *objects, const GArray *all)
{
    g_autoptr(GString) before = objects->listed;
    objects->listed = summarise(all);
    return !g_string_equal(before, objects->listed);
}

static void list_media(void *data)
{
    BusObjects *objects = data;
    if (!objects->media_stale)
        return;
    objects->media_stale = false;
    /* First, so that no object is announced before its parent. */
    list_documents(objects);
    g_autoptr(GArray) all = collect_presented(objects);
    objects->crowded = all->len > CROWD;
    if (!differs_from_listed(objects, all))
        return;
    g_autoptr(GHashTable) uses = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) processes = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    roda_tree_mute(objects->tree, is_unfollowed_crowd(objects));
    for (guint i = 0; i < all->len; i++) {
        const Presented *presented = &g_array_index(all, Presented, i);
        g_autofree char *path = put_media(objects, presented, uses);
        add_to_process(processes, &presented->status, path);
    }
    g_hash_table_foreach(processes, put_process, objects->tree);
    roda_tree_prune(objects->tree, &process_class);
    roda_tree_prune(objects->tree, &media_class);
    roda_tree_mute(objects->tree, false);
}

static void signal_changes(void *data)
{
    BusObjects *objects = data;
    gint64 began = g_get_monotonic_time();
    objects->timer = 0;
    if (!objects->crowded) {
        g_autoptr(GArray) all = collect_presented(objects);
        objects->crowded = all->len > CROWD;
    }
    if (objects->media_stale && !is_unfollowed_crowd(objects))
        list_media(objects);
    else
        list_documents(objects);
    objects->pause_ms =
        (guint)((g_get_monotonic_time() - began) * PAUSE_PER_WORK / G_TIME_SPAN_MILLISECOND);
}

void bus_objects_note_change(BusObjects *objects)
{
    objects->media_stale = true;
    if (!objects->timer)
        objects->timer =
            g_timeout_add_once(MAX(objects->pause_ms, LEAST_PAUSE_MS), signal_changes, objects);
}

void bus_objects_note_run(BusObjects *objects)
{
    objects->crowded = false;
    bus_objects_note_change(objects);
}

BusObjects *bus_objects_new(RodaBus *bus, const BusEditor *editor)
{
    static const RodaClass *const classes[] = {&base_class, &document_class, &media_class,
                                               &process_class, NULL};
    BusObjects *objects = g_new0(BusObjects, 1);
    objects->editor = editor;
    objects->listed = g_string_new(NULL);
    objects->tree = roda_tree_new(bus, RODA_FORMATTER_PATH, classes, objects);
    roda_tree_mute(objects->tree, true);
    list_documents(objects);
    roda_tree_mute(objects->tree, false);
    return objects;
}

void bus_objects_free(BusObjects *objects)
{
    if (!objects)
        return;
    g_clear_handle_id(&objects->timer, g_source_remove);
    roda_tree_free(objects->tree);
    g_string_free(objects->listed, TRUE);
    g_free(objects);
}
