#include "daemon/broadcast/applications.h"

#include "common/report.h"
#include "daemon/bases/load-job.h"
#include "daemon/ncl/received-folder.h"

enum {
    MAX_APPLICATIONS = 64
};

typedef enum {
    CONTROL_AUTOSTART,
    CONTROL_PRESENT,
    CONTROL_PREFETCH,
    CONTROL_DESTROY,
    CONTROL_KILL,
} Control;

static const NclKeyword controls[] = {
    {"autostart", CONTROL_AUTOSTART}, {"present", CONTROL_PRESENT}, {"prefetch", CONTROL_PREFETCH},
    {"destroy", CONTROL_DESTROY},     {"kill", CONTROL_KILL},       {0}};

typedef struct {
    char *id, *name;
    int control;
    char *path, *root, *version; /* NULL until it is whole */
    bool is_listed;

    char *loaded_version; /* the last that was tried */
    char *document;       /* its id in the base; NULL if it is not there */
    bool must_start;
} Signalled;

/* A start under way, which may outlast the applications. */
typedef struct {
    Applications *owner;
    char *id;
} Start;

struct Applications {
    const ChannelRights *rights;
    GPtrArray *list;
    Signalled *loading;
    char *loading_root;
    LoadJob *load;
    Start *start;
    void (*stepped)(void *data);
    void *data;
};

bool channel_rights_cover(const ChannelRights *rights, const char *path, GError **error)
{
    g_autofree char *plain = g_canonicalize_filename(path, "/");
    bool is_inside = g_path_is_absolute(path) && g_str_has_prefix(plain, rights->folder) &&
                     ncl_path_is_inside(path, rights->folder);
    if (!is_inside)
        g_set_error(error, RODA_ERROR, RODA_ERROR_NOT_ALLOWED,
                    "%s is outside the channel's own files", path);
    return is_inside;
}

static void signalled_free(void *data)
{
    Signalled *signalled = data;
    char *texts[] = {signalled->id,      signalled->name,    signalled->path,
                     signalled->root,    signalled->version, signalled->loaded_version,
                     signalled->document};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    g_free(signalled);
}

Applications *applications_new(const ChannelRights *rights, void (*stepped)(void *data), void *data)
{
    Applications *applications = g_new(Applications, 1);
    *applications = (Applications){rights, g_ptr_array_new_with_free_func(signalled_free),
                                   .stepped = stepped, .data = data};
    return applications;
}

void applications_free(Applications *applications)
{
    if (applications->start)
        applications->start->owner = NULL;
    load_job_free(applications->load);
    g_free(applications->loading_root);
    g_ptr_array_unref(applications->list);
    g_free(applications);
}

static bool check_entry(const ChannelRights *rights, GVariant *keys, GError **error)
{
    static const RodaOption known[] = {{"id", "s"},
                                       {"name", "s"},
                                       {"control", "s"},
                                       {"path", "s"},
                                       {"root", "s"},
                                       {"version", "s"},
                                       {0}};
    const char *id, *control, *path;
    if (!roda_options_check(keys, known, error))
        return false;
    if (!g_variant_lookup(keys, "id", "&s", &id) ||
        !g_variant_lookup(keys, "control", "&s", &control) ||
        !ncl_parse_keyword(control, controls, &(int){0})) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS,
                    "an application needs an id and a known control");
        return false;
    }
    return (!g_variant_lookup(keys, "path", "&s", &path) ||
            channel_rights_cover(rights, path, error)) &&
           (!g_variant_lookup(keys, "root", "&s", &path) ||
            channel_rights_cover(rights, path, error));
}

static Signalled *find_or_add(Applications *applications, const char *id)
{
    for (guint i = 0; i < applications->list->len; i++)
        if (g_str_equal(((Signalled *)applications->list->pdata[i])->id, id))
            return applications->list->pdata[i];
    Signalled *signalled = g_new(Signalled, 1);
    *signalled = (Signalled){g_strdup(id), .control = CONTROL_DESTROY};
    g_ptr_array_add(applications->list, signalled);
    return signalled;
}

static void read_text(char **text, GVariant *keys, const char *key, const char *otherwise)
{
    g_variant_lookup(keys, key, "&s", &otherwise);
    g_free(*text);
    *text = g_strdup(otherwise);
}

static void take_entry(Applications *applications, GVariant *keys)
{
    const char *id, *word;
    int control;
    g_variant_lookup(keys, "id", "&s", &id);
    g_variant_lookup(keys, "control", "&s", &word);
    ncl_parse_keyword(word, controls, &control);
    Signalled *signalled = find_or_add(applications, id);
    if (control != signalled->control)
        signalled->must_start = control == CONTROL_AUTOSTART;
    signalled->control = control;
    signalled->is_listed = true;
    read_text(&signalled->name, keys, "name", "");
    read_text(&signalled->path, keys, "path", NULL);
    read_text(&signalled->root, keys, "root", applications->rights->folder);
    read_text(&signalled->version, keys, "version", signalled->path);
}

bool applications_set(Applications *applications, GVariant *list, GError **error)
{
    size_t count = MIN(g_variant_n_children(list), MAX_APPLICATIONS);
    for (size_t i = 0; i < count; i++) {
        g_autoptr(GVariant) keys = g_variant_get_child_value(list, i);
        if (!check_entry(applications->rights, keys, error))
            return false;
    }
    for (guint i = 0; i < applications->list->len; i++)
        ((Signalled *)applications->list->pdata[i])->is_listed = false;
    for (size_t i = 0; i < count; i++) {
        g_autoptr(GVariant) keys = g_variant_get_child_value(list, i);
        take_entry(applications, keys);
    }
    for (guint i = applications->list->len; i > 0; i--) {
        const Signalled *signalled = applications->list->pdata[i - 1];
        if (!signalled->is_listed && !signalled->document && signalled != applications->loading)
            g_ptr_array_remove_index(applications->list, i - 1);
    }
    return true;
}

static bool is_wanted(const Signalled *signalled)
{
    return signalled->is_listed && signalled->control < CONTROL_DESTROY;
}

static Application *application_of(const Applications *applications, const Signalled *signalled)
{
    const ChannelRights *rights = applications->rights;
    return bases_find_application(rights->bases, rights->origin.channel, signalled->document);
}

/* A destroyed one is stopped, so its links see it end. A killed one is aborted. */
static void take_away(Applications *applications, Signalled *signalled)
{
    Application *application = application_of(applications, signalled);
    if (application)
        bases_discard(applications->rights->bases, application,
                      signalled->is_listed && signalled->control == CONTROL_KILL ? NCL_ABORT
                                                                                 : NCL_STOP);
    g_clear_pointer(&signalled->document, g_free);
}

static void warn(const char *id, const char *outcome, const char *cause)
{
    roda_print_warning("the broadcast's application %s %s: %s", id, outcome, cause);
}

/* Two applications that know nothing of each other may well give their documents one id. */
static void make_id_unique(const Applications *applications, const Signalled *signalled,
                           NclDocument *document)
{
    for (guint i = 0; i < applications->list->len; i++) {
        if (g_strcmp0(((Signalled *)applications->list->pdata[i])->document, document->id) == 0) {
            g_autofree char *taken = document->id;
            document->id = g_strdup_printf("%s-%s", taken, signalled->id);
        }
    }
}

static void on_loaded(void *data, NclDocument *document, NclDiagnostics *diagnostics)
{
    Applications *applications = data;
    const ChannelRights *rights = applications->rights;
    Signalled *signalled = g_steal_pointer(&applications->loading);
    g_autofree char *ceiling = g_steal_pointer(&applications->loading_root);
    g_clear_pointer(&applications->load, load_job_free);
    const Application *old = application_of(applications, signalled);
    signalled->must_start |= signalled->control == CONTROL_AUTOSTART || (old && old->run);
    take_away(applications, signalled);

    g_autoptr(GError) error = NULL;
    if (document) {
        make_id_unique(applications, signalled, document);
        const Application *added = bases_adopt_in(rights->bases, rights->origin.channel, document,
                                                  diagnostics, ceiling, &error);
        signalled->document = added ? g_strdup(added->id) : NULL;
    } else {
        ncl_diagnostics_print(diagnostics, signalled->id);
        ncl_diagnostics_free(diagnostics);
    }
    if (!signalled->document)
        warn(signalled->id, "is left out", error ? error->message : "its document has errors");
    applications->stepped(applications->data);
}

static void load(Applications *applications, Signalled *signalled)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *path = g_canonicalize_filename(signalled->path, "/");
    g_autofree char *uri = g_filename_to_uri(path, NULL, NULL);
    g_free(signalled->loaded_version);
    signalled->loaded_version = g_strdup(signalled->version);
    applications->load = load_job_start(uri, &(NclLoadSpec){applications->rights->origin.options},
                                        on_loaded, applications, &error);
    if (error) {
        warn(signalled->id, "is left out", error->message);
        return;
    }
    g_autofree char *root = g_canonicalize_filename(signalled->root, "/");
    applications->loading = signalled;
    applications->loading_root = g_filename_to_uri(root, NULL, NULL);
}

static void on_started(void *data, const GError *error)
{
    g_autofree Start *start = data;
    g_autofree char *id = start->id;
    if (!start->owner)
        return;
    if (error)
        warn(id, "cannot start", error->message);
    start->owner->start = NULL;
    start->owner->stepped(start->owner->data);
}

static void start(Applications *applications, Signalled *signalled)
{
    const ChannelRights *rights = applications->rights;
    const Application *application = application_of(applications, signalled);
    signalled->must_start = false;
    if (!application || application->run)
        return;
    applications->start = g_memdup2(&(Start){applications, g_strdup(signalled->id)}, sizeof(Start));
    bases_edit(rights->bases, &rights->origin, "startDocument",
               (const char *[]){rights->origin.channel, signalled->document, NULL}, on_started,
               applications->start);
}

static bool is_waiting(const Applications *applications)
{
    return applications->load || applications->start;
}

bool applications_step(Applications *applications)
{
    const GPtrArray *list = applications->list;
    /* What is to go does not wait for what is to come. */
    for (guint i = 0; i < list->len; i++) {
        Signalled *signalled = list->pdata[i];
        if (!is_wanted(signalled)) {
            take_away(applications, signalled);
            g_clear_pointer(&signalled->loaded_version, g_free);
        }
    }
    for (guint i = 0; i < list->len && !is_waiting(applications); i++) {
        Signalled *signalled = list->pdata[i];
        if (!is_wanted(signalled))
            continue;
        if (signalled->path && g_strcmp0(signalled->version, signalled->loaded_version) != 0)
            load(applications, signalled);
        else if (signalled->must_start && signalled->document)
            start(applications, signalled);
    }
    return !is_waiting(applications);
}

bool applications_are_arriving(const Applications *applications)
{
    for (guint i = 0; i < applications->list->len; i++) {
        const Signalled *signalled = applications->list->pdata[i];
        if (is_wanted(signalled) && !signalled->loaded_version)
            return true;
    }
    return false;
}

static const char *state_of(const Applications *applications, const Signalled *signalled)
{
    const Application *application = application_of(applications, signalled);
    if (application)
        return application->run ? "running" : "ready";
    if (!is_wanted(signalled) || signalled->document)
        return "removed";
    return signalled->loaded_version && signalled != applications->loading ? "failed" : "loading";
}

GVariant *applications_describe(const Applications *applications)
{
    g_auto(GVariantBuilder) list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));
    for (guint i = 0; i < applications->list->len; i++) {
        const Signalled *signalled = applications->list->pdata[i];
        if (signalled->is_listed)
            g_variant_builder_add_parsed(
                &list, "{'id': <%s>, 'name': <%s>, 'control': <%s>, 'state': <%s>, 'document': %v}",
                signalled->id, signalled->name, ncl_keyword_name(controls, signalled->control),
                state_of(applications, signalled), roda_text_value(signalled->document));
    }
    return g_variant_builder_end(&list);
}
