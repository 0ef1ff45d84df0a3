#include "clients/tuner/applications.h"

#include "mpeg/quota.h"
#include "mpeg/si/record.h"
#include "mpeg/ts/crc.h"

typedef struct {
    const AitApplication *signalled; /* only during an update */
    char *id;
    char *base; /* its base directory, as a path of the carousel */
    guint8 control;
    /* These are NULL until it is whole. */
    Snapshot *snapshot;
    char *entry;
    char *version;
    FileTree *files; /* the last version of its carousel that it was checked against */
} Application;

struct Applications {
    const Decoder *decoder;
    Store *store;
    GPtrArray *list;
};

static void application_free(void *data)
{
    Application *application = data;
    if (application->snapshot)
        application->snapshot->users--;
    file_tree_unref(application->files);
    g_free(application->version);
    g_free(application->entry);
    g_free(application->base);
    g_free(application->id);
    g_free(application);
}

Applications *applications_new(const Decoder *decoder, Store *store)
{
    Applications *applications = g_new(Applications, 1);
    *applications =
        (Applications){decoder, store, g_ptr_array_new_with_free_func(application_free)};
    return applications;
}

void applications_free(Applications *applications)
{
    if (!applications)
        return;
    g_ptr_array_unref(applications->list);
    g_free(applications);
}

static gboolean has_id(const void *application, const void *id)
{
    return g_str_equal(((const Application *)application)->id, id);
}

static void add_signalled(Applications *applications, GPtrArray *before,
                          const AitApplication *signalled)
{
    g_autofree char *id = g_strdup_printf("%u.%u", signalled->organization, signalled->id);
    guint place;
    if (!signalled->is_ncl || signalled->control == AIT_REMOTE ||
        applications->list->len == LIMIT_APPLICATIONS ||
        g_ptr_array_find_with_equal_func(applications->list, id, has_id, &place))
        return;
    Application *application;
    if (g_ptr_array_find_with_equal_func(before, id, has_id, &place)) {
        application = g_ptr_array_steal_index(before, place);
    } else {
        application = g_new0(Application, 1);
        application->id = g_steal_pointer(&id);
    }
    application->signalled = signalled;
    g_free(application->base);
    application->base = path_normalize(signalled->base_directory);
    g_ptr_array_add(applications->list, application);
}

static const TreeEntry *find_entry(const FileTree *tree, const AitApplication *signalled)
{
    g_autofree char *joined = g_strconcat(signalled->base_directory, "/", signalled->entry, NULL);
    g_autofree char *path = path_normalize(joined);
    g_autofree char *by_itself = path_normalize(signalled->entry);
    const TreeEntry *entry = file_tree_find_file(tree, path);
    /* Some multiplexers repeat the base directory in the entry. */
    return entry || signalled->entry[0] != '/' ? entry : file_tree_find_file(tree, by_itself);
}

/* With a component tag that the PMT lacks, any carousel that has the entry will do. */
static const Carousel *find_carousel(const Applications *applications, const Pmt *pmt,
                                     const AitApplication *signalled, bool *is_loading)
{
    const PmtStream *stream = pmt_find_component(pmt, signalled->component_tag);
    if (stream && stream->kind != STREAM_SECTIONS)
        stream = NULL;
    const GPtrArray *carousels = carousels_list(applications->decoder->carousels);
    bool any_heard = false;
    *is_loading = false;
    for (guint i = carousels->len; i-- > 0;) {
        const Carousel *carousel = carousels->pdata[i];
        if (stream && carousel->pid != stream->pid)
            continue;
        any_heard = true;
        *is_loading |= !carousel->is_current;
        if (carousel_is_usable(carousel) && find_entry(carousel->tree, signalled))
            return carousel;
    }
    *is_loading |= !any_heard;
    return NULL;
}

/* A file in another application's base directory is not this one's. */
static bool is_own_file(const Applications *applications, const Application *application,
                        const char *path)
{
    if (*application->base && path_is_within(path, application->base))
        return true;
    for (guint i = 0; i < applications->list->len; i++) {
        const Application *other = applications->list->pdata[i];
        if (path_is_within(path, other->base) && !path_is_within(application->entry, other->base))
            return false;
    }
    return true;
}

static bool is_unchanged_in(const Applications *applications, const Application *application,
                            const FileTree *tree)
{
    for (guint i = 0; tree != application->files && i < application->files->entries->len; i++) {
        const TreeEntry *entry = application->files->entries->pdata[i];
        if (!file_tree_has(tree, entry) && is_own_file(applications, application, entry->path))
            return false;
    }
    return true;
}

/* It follows from the files, so a tuner that was started again leaves the application running. */
static void name_version(const Applications *applications, Application *application,
                         const FileTree *tree)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(checksum, (const guchar *)application->entry, -1);
    for (guint i = 0; i < tree->entries->len; i++) {
        const TreeEntry *entry = tree->entries->pdata[i];
        if (!entry->content || !is_own_file(applications, application, entry->path))
            continue;
        Reader content = reader_of_bytes(entry->content);
        g_autofree char *line = g_strdup_printf("\n%s %zu %08x", entry->path, content.size,
                                                mpeg_crc(content.data, content.size));
        g_checksum_update(checksum, (const guchar *)line, -1);
    }
    /* A file that was added and then taken out again leaves the same files in a new folder. */
    const char *digest = g_checksum_get_string(checksum);
    g_autofree char *before = application->version;
    application->version = g_strconcat(digest, g_strcmp0(digest, before) == 0 ? "+" : "", NULL);
}

/* True if it has moved to new files. */
static bool install(Applications *applications, Application *application, const Carousel *carousel)
{
    const char *entry = find_entry(carousel->tree, application->signalled)->path;
    bool stays = application->snapshot && g_str_equal(application->entry, entry) &&
                 is_unchanged_in(applications, application, carousel->tree);
    if (!stays) {
        Snapshot *snapshot = store_put_carousel(applications->store, carousel);
        if (!snapshot)
            return false;
        if (application->snapshot)
            application->snapshot->users--;
        application->snapshot = snapshot;
        snapshot->users++;
        g_free(application->entry);
        application->entry = g_strdup(entry);
        name_version(applications, application, carousel->tree);
    } else if (!file_tree_covers(application->files, carousel->tree)) {
        /* The store must know what its latest snapshot holds. */
        if (!application->snapshot->tree ||
            store_put_carousel(applications->store, carousel) != application->snapshot)
            store_extend(applications->store, application->snapshot, carousel->tree);
    }
    file_tree_unref(application->files);
    application->files = file_tree_ref(carousel->tree);
    return !stays;
}

static void update(Applications *applications, Application *application, const Pmt *pmt,
                   ApplicationsSummary *summary)
{
    const AitApplication *signalled = application->signalled;
    bool is_new = application->control != signalled->control;
    application->control = signalled->control;
    if (signalled->control == AIT_DESTROY || signalled->control == AIT_KILL)
        return;
    Warnings *warnings = applications->decoder->warnings;
    if (signalled->url && signalled->component_tag < 0) {
        warnings_add(warnings, "application %s is not in a carousel, and is not fetched from %s",
                     application->id, signalled->url);
        return;
    }
    bool is_loading;
    const Carousel *carousel = find_carousel(applications, pmt, signalled, &is_loading);
    if (carousel)
        is_new |= install(applications, application, carousel);
    else if (!is_loading)
        warnings_add(warnings, "application %s: its carousel has no %s in %s", application->id,
                     signalled->entry, signalled->base_directory);
    bool starts = signalled->control == AIT_AUTOSTART;
    if (starts && !application->snapshot && is_loading)
        summary->state = APPLICATION_LOADING;
    summary->any_may_run |= application->snapshot != NULL;
    summary->any_launched |= starts && is_new && application->snapshot;
}

static GVariant *describe(const Application *application)
{
    guint8 control = application->control;
    GVariantDict record = G_VARIANT_DICT_INIT(NULL);
    g_variant_dict_insert(&record, "id", "s", application->id);
    g_variant_dict_insert(&record, "name", "s", application->signalled->name);
    g_variant_dict_insert(&record, "control", "s",
                          ait_control_name(control >= AIT_AUTOSTART && control <= AIT_PREFETCH
                                               ? control
                                               : AIT_PRESENT));
    if (application->snapshot) {
        g_variant_dict_insert(&record, "version", "s", application->version);
        g_variant_dict_insert(&record, "root", "s", application->snapshot->path);
        record_take_text(&record, "path",
                         g_build_filename(application->snapshot->path, application->entry, NULL));
    }
    return g_variant_dict_end(&record);
}

/* Either may be -1, for any. */
static bool has_heard(const GPtrArray *aits, int pid, int type)
{
    for (guint i = 0; i < aits->len; i++) {
        const Ait *ait = aits->pdata[i];
        if (ait->is_heard && (pid < 0 || ait->pid == pid) && (type < 0 || ait->type == type))
            return true;
    }
    return false;
}

/* Of an application signalling descriptor: Ginga-NCL if it lists that, and otherwise -1. */
static int awaited_type(Reader body)
{
    for (; body.size >= 3; reader_skip(&body, 1))
        if ((reader_u16(&body) & 0x7FFF) == AIT_TYPE_GINGA_NCL)
            return AIT_TYPE_GINGA_NCL;
    return -1;
}

static bool lists_unheard_ait(const Pmt *pmt, const GPtrArray *aits)
{
    for (guint i = 0; i < pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(pmt, i);
        Reader body;
        bool has_types =
            reader_find_descriptor(stream->descriptors, TAG_APPLICATION_SIGNALLING, &body);
        bool is_ait =
            has_types || (reader_find_descriptor(stream->descriptors, TAG_DATA_COMPONENT, &body) &&
                          reader_u16(&body) == DATA_COMPONENT_AIT);
        if (is_ait && !has_heard(aits, stream->pid, has_types ? awaited_type(body) : -1))
            return true;
    }
    return false;
}

static bool any_signals_ncl(const GPtrArray *aits)
{
    for (guint i = 0; i < aits->len; i++) {
        const GPtrArray *signalled = ((const Ait *)aits->pdata[i])->applications;
        for (guint n = 0; n < signalled->len; n++)
            if (((const AitApplication *)signalled->pdata[n])->is_ncl)
                return true;
    }
    return false;
}

static bool may_have_ait(const Pmt *pmt)
{
    for (guint i = 0; i < pmt->streams->len; i++)
        if (pmt_stream(pmt, i)->type == STREAM_TYPE_PRIVATE_SECTIONS)
            return true;
    return false;
}

GVariant *applications_update(Applications *applications, const Pmt *pmt,
                              ApplicationsSummary *summary)
{
    const GPtrArray *aits = applications->decoder->aits;
    bool is_unheard = lists_unheard_ait(pmt, aits), is_empty = applications->list->len == 0;
    /* An AIT of Ginga-J, say, tells nothing of the one that is still to come. */
    if (has_heard(aits, -1, -1) ? is_unheard && is_empty && !any_signals_ncl(aits)
                                : is_unheard || (is_empty && may_have_ait(pmt))) {
        *summary = (ApplicationsSummary){is_unheard ? APPLICATION_UNHEARD : APPLICATION_READY,
                                         summary->any_may_run};
        return NULL;
    }
    g_autoptr(GPtrArray) before = applications->list;
    applications->list = g_ptr_array_new_with_free_func(application_free);
    for (guint i = 0; i < aits->len; i++) {
        const Ait *ait = aits->pdata[i];
        for (guint n = 0; n < ait->applications->len; n++)
            add_signalled(applications, before, ait->applications->pdata[n]);
    }
    *summary = (ApplicationsSummary){APPLICATION_READY};
    GVariantBuilder records = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (guint i = 0; i < applications->list->len; i++) {
        update(applications, applications->list->pdata[i], pmt, summary);
        g_variant_builder_add_value(&records, describe(applications->list->pdata[i]));
    }
    return g_variant_builder_end(&records);
}
