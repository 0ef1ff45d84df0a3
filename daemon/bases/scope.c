/* What a command's arguments name, and whether its origin may touch that (H.761 9.3). */
#include <sys/stat.h>

#include "common/scheme.h"
#include "daemon/bases/command.h"
#include "daemon/ncl/files.h"
#include "daemon/ncl/received-folder.h"
#include "daemon/ncl/uri.h"
#include "daemon/ncl/writer.h"

enum {
    MAX_STORE_MIB = 256,
    LEAST_ENTRY_BYTES = 16 << 10, /* what a file counts as, which also bounds the counting */
};

/* The channel's, of which there is at most one; else the resident one. */
static Base *active_base(const Bases *bases)
{
    Base *found = NULL;
    for (guint i = 0; i < bases->list->len; i++) {
        Base *base = bases->list->pdata[i];
        found = base->active && (base->channel || !found) ? base : found;
    }
    return found;
}

/* Multiplexers write any id where a channel has one base, so one that is not open means that. */
static const char *base_of_broadcast(const Command *command)
{
    const char *id = command->arguments[0], *channel = command->origin.channel;
    if (id && (command->tag < RODA_EDIT_ADD_DOCUMENT || bases_find(command->bases, id) ||
               g_str_equal(id, BASE_RESIDENT)))
        return id;
    const Base *active = active_base(command->bases);
    return active && g_strcmp0(active->channel, channel) == 0 ? active->id : channel;
}

Base *command_base(const Command *command, GError **error)
{
    const EditOrigin *origin = &command->origin;
    const char *id = origin->channel && !origin->base ? base_of_broadcast(command)
                     : command->arguments[0]          ? command->arguments[0]
                                                      : origin->base;
    Base *base = id ? bases_find(command->bases, id) : active_base(command->bases);
    if (!base && id)
        refuse(error, RODA_ERROR_NOT_FOUND, "no base \"%s\" is open", id);
    else if (!base)
        refuse(error, RODA_ERROR_WRONG_STATE, "no base is active");
    else if (origin->channel && g_strcmp0(base->channel, origin->channel) != 0)
        refuse(error, RODA_ERROR_NOT_ALLOWED, "the base \"%s\" is not this channel's", id);
    else
        return base;
    return NULL;
}

Application *command_application(const Command *command, GError **error)
{
    Base *base = command_base(command, error);
    const char *id = command->arguments[1] ? command->arguments[1] : command->origin.document;
    /* "null" will do where there is no choice. */
    if (base && !id && base->applications->len == 1)
        return base->applications->pdata[0];
    Application *application = base ? base_find(base, id) : NULL;
    if (base && !application)
        refuse(error, RODA_ERROR_NOT_FOUND, "the base \"%s\" has no document \"%s\"", base->id,
               id ? id : "null");
    return application;
}

static bool is_inside(const char *path, const char *folder)
{
    return ncl_path_is_inside(path, folder) && !ncl_path_is_inside(folder, path);
}

char *command_location(const Command *command, const char *location, GError **error)
{
    const EditOrigin *origin = &command->origin;
    g_autofree char *named =
        g_str_has_prefix(location, "file:") ? ncl_uri_to_path(location) : g_strdup(location);
    bool is_confined = origin->channel || origin->store;
    g_autofree char *path = named ? g_canonicalize_filename(named, origin->store) : NULL;
    if (!path)
        refuse(error, RODA_ERROR_INVALID_ARGS, "\"%s\" is not a path", location);
    else if (is_confined && (!origin->store || !is_inside(path, origin->store)))
        refuse(error, RODA_ERROR_NOT_ALLOWED, "\"%s\" is outside the application's own store",
               location);
    else
        return g_steal_pointer(&path);
    return NULL;
}

static bool fits(const char *path, const char *except, gint64 *room)
{
    struct stat status;
    if (g_str_equal(path, except) || lstat(path, &status) != 0)
        return true;
    *room -= MAX(status.st_size, LEAST_ENTRY_BYTES);
    g_autoptr(GDir) entries = S_ISDIR(status.st_mode) ? g_dir_open(path, 0, NULL) : NULL;
    for (const char *name; *room >= 0 && entries && (name = g_dir_read_name(entries));) {
        g_autofree char *below = g_build_filename(path, name, NULL);
        fits(below, except, room);
    }
    return *room >= 0;
}

bool command_may_save(const Command *command, const char *location, GError **error)
{
    const char *store = command->origin.store;
    return !store || fits(store, location, &(gint64){(gint64)MAX_STORE_MIB << 20}) ||
           refuse(error, RODA_ERROR_STORAGE, "the store holds %d MiB already", MAX_STORE_MIB);
}

bool command_may_name(const Command *command, const char *uri, GError **error)
{
    const EditOrigin *origin = &command->origin;
    if (g_strcmp0(roda_uri_scheme(uri), "file") != 0 || (!origin->channel && !origin->root))
        return true;
    g_autofree char *path = ncl_uri_to_path(uri);
    g_autofree char *root = origin->root ? ncl_uri_to_path(origin->root) : NULL;
    return (path && root && is_inside(path, root)) ||
           refuse(error, RODA_ERROR_NOT_ALLOWED, "%s is outside the application's own files",
                  path ? path : uri);
}

typedef struct {
    const Command *command;
    GError *error;
} Inspection;

bool command_may_refer(const Command *command, const NclElement *element, const char *reference,
                       GError **error)
{
    if (!command->origin.channel && !command->origin.root)
        return true;
    /* What is found may be spelt differently, and what is missing may yet appear. */
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 0);
    g_autofree char *written = ncl_uri_resolve(element->document, reference, NULL);
    g_autofree char *found = ncl_locate(element, reference, unheard, NULL);
    return (!written || command_may_name(command, written, error)) &&
           (!found || command_may_name(command, found, error));
}

static char *inspect_file(void *data, const NclElement *element, const NclAttribute *attribute,
                          bool is_file)
{
    Inspection *inspection = data;
    const NclDocument *imported =
        ncl_element_is(element, NCL_IMPORTS) ? NCL_AS(Import, element)->imported : NULL;
    if (!inspection->error &&
        command_may_refer(inspection->command, element, attribute->value, &inspection->error) &&
        imported)
        ncl_for_each_file(imported->root, inspect_file, inspection);
    return NULL;
}

bool command_may_use(const Command *command, const NclElement *subtree, GError **error)
{
    Inspection inspection = {command};
    if (command->origin.channel || command->origin.root)
        ncl_for_each_file(subtree, inspect_file, &inspection);
    if (inspection.error)
        g_propagate_error(error, inspection.error);
    return !inspection.error;
}
