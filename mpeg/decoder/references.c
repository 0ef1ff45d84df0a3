#include "mpeg/decoder/references.h"

#include <string.h>

#include "common/scheme.h"
#include "mpeg/edit/metadata.h"
#include "mpeg/quota.h"

typedef struct {
    const Decoder *decoder;
    const Pmt *pmt; /* may be NULL */
    guint16 pid;
    bool may_wait;
    Resolution *resolution;
} Resolver;

/* The gravest cause stands. */
G_GNUC_PRINTF(3, 4)
static void fail(const Resolver *resolver, ResolutionState state, const char *format, ...)
{
    Resolution *resolution = resolver->resolution;
    if (state <= resolution->state)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_free(resolution->cause);
    resolution->cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    resolution->state = state;
}

/* What follows the scheme, as a path of a tree. A drive letter is no scheme. */
static char *path_of_uri(const char *uri)
{
    const char *scheme = roda_uri_scheme(uri);
    const char *rest = scheme && scheme[1] ? strchr(uri, ':') + 1 : uri;
    g_autofree char *plain = g_uri_unescape_string(rest, NULL);
    return path_normalize(plain && g_utf8_validate(plain, -1, NULL) ? plain : rest);
}

/* With a scheme, slashes for backslashes, and no slash at the end. */
static char *tidy_uri(const char *uri)
{
    const char *scheme = roda_uri_scheme(uri);
    char *tidy = !scheme || !scheme[1] ? g_strconcat(BROADCAST_SCHEME "://", uri, NULL)
                 : g_str_equal(scheme, "x-sbtd")
                     ? g_strconcat(BROADCAST_SCHEME, strchr(uri, ':'), NULL)
                     : g_strdup(uri);
    g_strdelimit(tidy, "\\", '/');
    for (size_t end = strlen(tidy); tidy[end - 1] == '/' && !strchr(":/", tidy[end - 2]); end--)
        tidy[end - 1] = '\0';
    return tidy;
}

static bool names_same(const char *uri, const char *path)
{
    g_autofree char *name = g_uri_unescape_string(path_name(uri), NULL);
    return *path && strchr(uri, '/') &&
           g_ascii_strcasecmp(name ? name : path_name(uri), path_name(path)) == 0;
}

/*
 * `uri` names the object at `path`, or else the folder that it is in. The mount is made as near the
 * root as their names agree, so that it covers the object's neighbours.
 */
static void mount(const Resolver *resolver, FileTree *tree, const Carousel *carousel,
                  const char *path, const char *uri)
{
    g_autofree char *tidy = tidy_uri(uri);
    g_autofree char *folder = names_same(tidy, path) ? g_strdup(path) : path_folder(path);
    while (names_same(tidy, folder)) {
        folder[MAX(path_name(folder) - folder, 1) - 1] = '\0';
        char *slash = strrchr(tidy, '/');
        slash[slash[-1] == '/' || slash == strchr(tidy, ':') + 1] = '\0';
    }
    GArray *mounts = resolver->resolution->mounts;
    for (guint i = 0; i < mounts->len; i++)
        if (g_str_equal(g_array_index(mounts, Place, i).uri, tidy))
            return;
    Place place = {tree, carousel, g_steal_pointer(&folder), g_steal_pointer(&tidy)};
    g_array_append_val(mounts, place);
}

static void set_document(const Resolver *resolver, FileTree *tree, const Carousel *carousel,
                         const TreeEntry *file)
{
    if (!resolver->resolution->document.tree)
        resolver->resolution->document = (Place){tree, carousel, g_strdup(file->path)};
}

/* The path without its first name; NULL if it has only one. */
static const char *path_tail(const char *path)
{
    const char *slash = strchr(path, '/');
    return slash ? slash + 1 : NULL;
}

static const TreeEntry *find_inside(const FileTree *tree, const char *folder, const char *path)
{
    g_autofree char *inside = g_build_filename(folder, path, NULL);
    return file_tree_find_file(tree, inside);
}

/* An IOR may give a folder. The document is then the one that the uri names, or the obvious one. */
static const TreeEntry *find_document(const FileTree *tree, const char *path, const char *uri)
{
    const TreeEntry *found = file_tree_find_file(tree, path);
    g_autofree char *named = path_of_uri(uri ? uri : "");
    for (const char *tail = named; !found && tail; tail = path_tail(tail))
        found = find_inside(tree, path, tail);
    if (!found)
        found = find_inside(tree, path, "main.ncl");
    for (guint i = 0; !found && i < tree->entries->len; i++) {
        const TreeEntry *entry = tree->entries->pdata[i];
        g_autofree char *folder = path_folder(entry->path);
        if (entry->content && g_str_equal(folder, path) && g_str_has_suffix(entry->path, ".ncl"))
            found = entry;
    }
    return found;
}

/* The longest tail of the uri's path that the tree has. */
static const char *find_by_name(const FileTree *tree, const char *uri)
{
    g_autofree char *path = path_of_uri(uri);
    for (const char *tail = path; tail; tail = path_tail(tail)) {
        const TreeEntry *entry = g_hash_table_lookup(tree->by_path, tail);
        if (entry)
            return entry->path;
    }
    return NULL;
}

static bool expects_more_carousels(const Resolver *resolver)
{
    int unheard = 0;
    for (guint i = 0; resolver->pmt && i < resolver->pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(resolver->pmt, i);
        unheard += stream->type == STREAM_TYPE_DSMCC_CAROUSEL || stream->carousel_id >= 0;
    }
    return unheard > (int)carousels_list(resolver->decoder->carousels)->len;
}

static void resolve_object(const Resolver *resolver, const Reference *reference, bool is_first)
{
    bool has_id = reference->id_length == ID_OF_OBJECT;
    g_autofree char *object =
        has_id ? g_strdup_printf("%" G_GUINT64_FORMAT ".%" G_GUINT64_FORMAT ".%" G_GUINT64_FORMAT,
                                 reference->id[0], reference->id[1], reference->id[2])
               : g_strdup(reference->uri);
    const GPtrArray *carousels = carousels_list(resolver->decoder->carousels);
    bool is_loading = false, is_heard = false;
    for (guint i = carousels->len; i-- > 0;) {
        const Carousel *carousel = carousels->pdata[i];
        if (has_id && carousel->id != reference->id[0])
            continue;
        is_heard = has_id;
        is_loading |= !carousel->is_current;
        FileTree *tree =
            carousel_is_usable(carousel) || !resolver->may_wait ? carousel->tree : NULL;
        const char *path = tree && has_id ? g_hash_table_lookup(tree->objects, object) : NULL;
        if (tree && !has_id)
            path = find_by_name(tree, reference->uri);
        const TreeEntry *file = path && is_first ? find_document(tree, path, reference->uri) : NULL;
        if (!path || (is_first && !file))
            continue;
        if (file)
            set_document(resolver, tree, carousel, file);
        if (reference->uri)
            mount(resolver, tree, carousel, file ? file->path : path, reference->uri);
        return;
    }
    if (is_loading || (!is_heard && expects_more_carousels(resolver)))
        fail(resolver, STILL_LOADING, "the carousel that holds %s has not loaded", object);
    else if (is_first || has_id)
        fail(resolver, NOT_ON_AIR, "no carousel holds %s", object);
}

static GBytes *find_structure(const Resolver *resolver, gint64 component_tag, StructureName *name)
{
    if (component_tag >= 0 && resolver->pmt) {
        const PmtStream *stream = pmt_find_component(resolver->pmt, (int)component_tag);
        if (!stream) {
            fail(resolver, NOT_ON_AIR, "no stream has the component tag %d", (int)component_tag);
            return NULL;
        }
        name->pid = stream->pid;
    }
    GBytes *bytes = structures_find(resolver->decoder->structures, *name);
    if (!bytes)
        fail(resolver, STILL_LOADING, "structure %u on PID %u has not come", name->id, name->pid);
    return bytes;
}

static void resolve_metadata(const Resolver *resolver, Reader xml, guint16 pid)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) files = metadata_parse(xml, &error);
    if (!files) {
        fail(resolver, UNRESOLVABLE, "its metadata are malformed: %s", error->message);
        return;
    }
    FileTree *tree = resolver->resolution->pushed;
    for (guint i = 0; i < files->len; i++) {
        const PushedFile *file = &g_array_index(files, PushedFile, i);
        GBytes *content = find_structure(resolver, file->component_tag,
                                         &(StructureName){pid, STRUCTURE_FILE, file->structure_id});
        g_autofree char *path = path_of_uri(file->uri);
        const TreeEntry *entry = g_hash_table_lookup(tree->by_path, path);
        if (content && !entry && !(entry = file_tree_add_path(tree, path, content)))
            warnings_add(resolver->decoder->warnings,
                         "the pushed file %s is left out: its name is unsafe", file->uri);
        if (tree->size > LIMIT_CAROUSEL_SIZE || tree->entries->len > LIMIT_OBJECTS) {
            fail(resolver, UNRESOLVABLE, "its files are beyond the limits of a carousel");
            return;
        }
        if (entry && entry->content && file->is_root)
            set_document(resolver, tree, NULL, entry);
        if (entry)
            mount(resolver, tree, NULL, entry->path, file->uri);
    }
}

static bool is_pulled(const char *uri)
{
    const char *scheme = uri ? roda_uri_scheme(uri) : NULL;
    return scheme && scheme[1] && !g_str_has_prefix(scheme, "x-sbt") &&
           !g_str_equal(scheme, "file");
}

static void resolve_reference(const Resolver *resolver, const Reference *reference, bool is_first)
{
    if (reference->xml && metadata_is(reference->xml)) {
        resolve_metadata(resolver, (Reader){(const guint8 *)reference->xml, strlen(reference->xml)},
                         resolver->pid);
    } else if (reference->id_length == ID_OF_STRUCTURE &&
               MAX(reference->id[0], reference->id[1]) <= G_MAXUINT8) {
        StructureName name = {resolver->pid, STRUCTURE_METADATA, reference->id[1]};
        GBytes *xml = find_structure(resolver, (gint64)reference->id[0], &name);
        if (xml)
            resolve_metadata(resolver, reader_of_bytes(xml), name.pid);
    } else if (reference->xml || (is_pulled(reference->uri) && reference->id_length == 0)) {
        if (is_first)
            resolver->resolution->literal = reference->xml ? reference->xml : reference->uri;
    } else if (reference->uri || reference->id_length == ID_OF_OBJECT) {
        resolve_object(resolver, reference, is_first);
    }
}

static void place_clear(void *data)
{
    Place *place = data;
    g_free(place->path);
    g_free(place->uri);
}

static Resolver resolver_begin(const Decoder *decoder, guint16 pid, bool may_wait)
{
    Resolution *resolution = g_new0(Resolution, 1);
    resolution->mounts = g_array_new(false, false, sizeof(Place));
    g_array_set_clear_func(resolution->mounts, place_clear);
    resolution->pushed = file_tree_new();
    const Service *service = decoder->chosen_service >= 0
                                 ? multiplex_find(decoder->multiplex, decoder->chosen_service)
                                 : multiplex_find_by_pid(decoder->multiplex, pid);
    return (Resolver){decoder, service ? service->pmt : NULL, pid, may_wait, resolution};
}

Resolution *references_resolve(const Decoder *decoder, const Command *command, guint16 pid,
                               bool may_wait)
{
    Resolver resolver = resolver_begin(decoder, pid, may_wait);
    Resolution *resolution = resolver.resolution;
    for (guint i = 0; i < command->references->len && resolution->state != UNRESOLVABLE; i++)
        resolve_reference(&resolver, &g_array_index(command->references, Reference, i), i == 0);
    if (command->references->len > 0 && resolution->state == RESOLVED && !resolution->literal &&
        !resolution->document.tree)
        fail(&resolver, UNRESOLVABLE, "it names no XML to add");
    return resolution;
}

Resolution *references_resolve_metadata(const Decoder *decoder, StructureName name)
{
    Resolver resolver = resolver_begin(decoder, name.pid, false);
    GBytes *xml = find_structure(&resolver, -1, &name);
    if (xml)
        resolve_metadata(&resolver, reader_of_bytes(xml), name.pid);
    return resolver.resolution;
}

void resolution_free(Resolution *resolution)
{
    if (!resolution)
        return;
    g_free(resolution->cause);
    place_clear(&resolution->document);
    g_array_unref(resolution->mounts);
    file_tree_unref(resolution->pushed);
    g_free(resolution);
}
