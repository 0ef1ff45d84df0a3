/*
 * A device mirrors the deepest folder that holds the files and their document, under a name that
 * stands for that folder, so relative references work there and the parent's paths stay its own.
 */
#include "daemon/devices/manifest.h"

#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/devices/script-names.h"
#include "daemon/ncl/files.h"
#include "daemon/ncl/loader.h"
#include "daemon/ncl/writer.h"

enum {
    MAX_FILES = 4096,
    MAX_DOCUMENTS = 64,
    FOLDER_NAME_LENGTH = 12,
};

typedef struct {
    char *path;
    guint64 size;
    char *stamp;
} File;

struct Manifest {
    char *document, *source, *style, *root; /* as paths; NULL for what is not local */
    bool is_document;
    NclOptions options;
    void (*done)(void *data);
    void *data;
    int is_cancelled; /* atomic */

    GArray *files;
    GHashTable *paths;
    int documents;
    GString *top; /* ends in "/" */
};

static void file_clear(void *file)
{
    g_free(((File *)file)->path);
    g_free(((File *)file)->stamp);
}

static void manifest_clear(void *data)
{
    Manifest *manifest = data;
    g_free(manifest->document);
    g_free(manifest->source);
    g_free(manifest->style);
    g_free(manifest->root);
    g_hash_table_unref(manifest->paths);
    g_array_unref(manifest->files);
    g_string_free(manifest->top, TRUE);
}

static char *path_of(const char *uri)
{
    g_autofree char *path = uri ? ncl_uri_to_path(uri) : NULL;
    return path ? g_canonicalize_filename(path, "/") : NULL;
}

static void widen_top(GString *top, const char *path)
{
    if (!top->len)
        g_string_append_len(top, path, strrchr(path, '/') + 1 - path);
    while (!g_str_has_prefix(path, top->str)) {
        g_string_truncate(top, top->len - 1);
        g_string_truncate(top, strrchr(top->str, '/') + 1 - top->str);
    }
}

/* False if it is there already, or cannot be. */
static bool add_file(Manifest *manifest, const char *path)
{
    struct stat facts;
    if (!path || manifest->files->len >= MAX_FILES || g_atomic_int_get(&manifest->is_cancelled) ||
        g_hash_table_contains(manifest->paths, path) || stat(path, &facts) != 0 ||
        !S_ISREG(facts.st_mode))
        return false;
    File file = {g_strdup(path), facts.st_size,
                 g_strdup_printf("%jx-%jx.%lx", (uintmax_t)facts.st_size,
                                 (uintmax_t)facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec)};
    g_array_append_val(manifest->files, file);
    g_hash_table_add(manifest->paths, file.path);
    widen_top(manifest->top, path);
    return true;
}

static bool add_named_file(void *manifest, const char *path)
{
    return add_file(manifest, path);
}

static void add_content(Manifest *manifest, const char *path, const char *document)
{
    if (add_file(manifest, path))
        script_names_follow(path, document, manifest->root, add_named_file, manifest);
}

static void add_document(Manifest *manifest, const char *path);

static char *add_reference(void *data, const NclElement *element, const NclAttribute *attribute,
                           bool is_file)
{
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 0);
    g_autofree char *uri = ncl_locate(element, attribute->value, unheard, NULL);
    g_autofree char *path = path_of(uri);
    g_autofree char *document = path_of(ncl_document_main(element->document)->uri);
    if (element->kind == NCL_MEDIA && NCL_AS(Node, element)->content == NCL_CONTENT_DOCUMENT &&
        g_str_equal(attribute->name, "src"))
        add_document(data, path);
    else
        add_content(data, path, document);
    return NULL;
}

static void add_references(Manifest *manifest, const NclDocument *document)
{
    if (document->root)
        ncl_for_each_file(document->root, add_reference, manifest);
    for (guint i = 0; i < document->imports->len; i++) {
        const NclDocument *imported = ((NclImport *)document->imports->pdata[i])->imported;
        if (imported)
            add_references(manifest, imported);
    }
}

static void add_document(Manifest *manifest, const char *path)
{
    if (!add_file(manifest, path) || ++manifest->documents > MAX_DOCUMENTS)
        return;
    g_autofree char *uri = g_filename_to_uri(path, NULL, NULL);
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 0);
    g_autoptr(NclDocument) document =
        ncl_load_anyway(uri, NULL, &(NclLoadSpec){manifest->options}, unheard);
    if (document)
        add_references(manifest, document);
}

static gboolean on_found(void *data)
{
    Manifest *manifest = data;
    if (!g_atomic_int_get(&manifest->is_cancelled))
        manifest->done(manifest->data);
    g_atomic_rc_box_release_full(manifest, manifest_clear);
    return G_SOURCE_REMOVE;
}

static void find_files(void *data, void *unused)
{
    Manifest *manifest = data;
    if (manifest->document)
        widen_top(manifest->top, manifest->document);
    if (manifest->is_document)
        add_document(manifest, manifest->source);
    else
        add_content(manifest, manifest->source, manifest->document);
    add_content(manifest, manifest->style, manifest->document);
    g_idle_add_full(G_PRIORITY_DEFAULT, on_found, manifest, NULL);
}

Manifest *manifest_start(const ManifestSpec *spec, void (*done)(void *data), void *data)
{
    static GThreadPool *workers;
    if (!workers) {
        ncl_prepare_for_threads();
        workers = g_thread_pool_new(find_files, NULL, 1, FALSE, NULL);
    }
    Manifest *manifest = g_atomic_rc_box_new(Manifest);
    *manifest = (Manifest){path_of(spec->document),
                           path_of(spec->source),
                           path_of(spec->style),
                           path_of(spec->root),
                           spec->is_document,
                           spec->options,
                           done,
                           data,
                           .files = g_array_new(FALSE, FALSE, sizeof(File)),
                           .paths = g_hash_table_new(g_str_hash, g_str_equal),
                           .top = g_string_new(NULL)};
    g_array_set_clear_func(manifest->files, file_clear);
    g_thread_pool_push(workers, g_atomic_rc_box_acquire(manifest), NULL);
    return manifest;
}

void manifest_free(Manifest *manifest)
{
    g_atomic_int_set(&manifest->is_cancelled, true);
    g_atomic_rc_box_release_full(manifest, manifest_clear);
}

static char *place_of_path(const Manifest *manifest, const char *path, const char *suffix)
{
    g_autofree char *folder =
        g_compute_checksum_for_string(G_CHECKSUM_SHA256, manifest->top->str, -1);
    g_autofree char *escaped = g_uri_escape_string(path + manifest->top->len, "/", FALSE);
    return g_strdup_printf("%.*s/%s%s", FOLDER_NAME_LENGTH, folder, escaped, suffix);
}

char *manifest_place(const Manifest *manifest, const char *uri)
{
    g_autofree char *path = path_of(uri);
    if (!path)
        return g_strdup(uri);
    const char *fragment = strchr(uri, '#');
    return g_hash_table_contains(manifest->paths, path) || g_strcmp0(path, manifest->document) == 0
               ? place_of_path(manifest, path, fragment ? fragment : "")
               : NULL;
}

GVariant *manifest_list(const Manifest *manifest)
{
    GVariantBuilder files = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a(sts)"));
    for (guint i = 0; i < manifest->files->len; i++) {
        const File *file = &g_array_index(manifest->files, File, i);
        g_autofree char *place = place_of_path(manifest, file->path, "");
        g_variant_builder_add(&files, "(sts)", place, file->size, file->stamp);
    }
    return g_variant_builder_end(&files);
}

int manifest_open(const Manifest *manifest, guint index)
{
    int fd = index < manifest->files->len ? open(g_array_index(manifest->files, File, index).path,
                                                 O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY)
                                          : -1;
    struct stat facts;
    if (fd < 0 || (fstat(fd, &facts) == 0 && S_ISREG(facts.st_mode)))
        return fd;
    close(fd);
    return -1;
}
