#include "daemon/ncl/loader.h"

#include <libxml/parser.h>
#include <stdlib.h>
#include <string.h>

#include "common/scheme.h"
#include "daemon/ncl/bounds.h"
#include "daemon/ncl/encoding.h"
#include "daemon/ncl/expansion.h"
#include "daemon/ncl/files.h"
#include "daemon/ncl/parser.h"
#include "daemon/ncl/resolve.h"

typedef struct {
    const NclLoadSpec *spec;
    NclDiagnostics *diagnostics;
    size_t bytes_left;
    int imports_left;
    bool refused;          /* a limit is passed, so nothing more is worth doing */
    GPtrArray *open_files; /* the chain of imports being loaded, by their real names */
} Loader;

static bool load_tree(Loader *loader, NclDocument *document, GBytes *bytes);

static GBytes *read_uri(Loader *loader, char **uri, GError **error)
{
    g_autofree char *path = ncl_uri_to_path(*uri);
    const char *scheme = roda_uri_scheme(*uri);
    GBytes *bytes = NULL;
    if (path) {
        bytes = ncl_read_file(path, loader->bytes_left, error);
    } else if (loader->spec->download && scheme &&
               (g_str_equal(scheme, "http") || g_str_equal(scheme, "https") ||
                (loader->spec->siblings && g_str_equal(scheme, NCL_SIBLING_SCHEME)))) {
        char *final_uri = NULL;
        bytes = loader->spec->download(loader->spec->download_data, *uri, loader->bytes_left,
                                       &final_uri, error);
        if (bytes) {
            g_free(*uri);
            *uri = final_uri;
        }
    } else {
        g_set_error(error, NCL_URI_ERROR, 0, "documents come from file:, http: and https: only");
    }
    if (bytes)
        loader->bytes_left -= MIN(g_bytes_get_size(bytes), loader->bytes_left);
    return bytes;
}

static char *real_name(const char *uri)
{
    g_autofree char *path = ncl_uri_to_path(uri);
    char *real = path ? realpath(path, NULL) : NULL;
    return real ? real : g_strdup(uri);
}

static bool is_within_limits(Loader *loader, const NclImport *import)
{
    bool too_deep = loader->open_files->len > NCL_MAX_IMPORT_DEPTH;
    loader->refused = too_deep || loader->imports_left-- <= 0;
    if (loader->refused)
        ncl_report(loader->diagnostics, NCL_ERROR, &import->base,
                   "the document passes the limit of %d %s",
                   too_deep ? NCL_MAX_IMPORT_DEPTH : NCL_MAX_IMPORTS,
                   too_deep ? "levels of imports" : "imports");
    return !loader->refused;
}

static bool makes_cycle(const Loader *loader, const NclImport *import, const char *uri)
{
    g_autofree char *name = real_name(uri);
    bool is_open = g_ptr_array_find_with_equal_func(loader->open_files, name, g_str_equal, NULL);
    if (is_open)
        ncl_report(loader->diagnostics, NCL_ERROR, &import->base,
                   "importing \"%s\" makes a cycle: that document leads back to this one",
                   import->uri);
    return is_open;
}

static void adopt(NclImport *import, const char *uri)
{
    g_autofree char *name = ncl_uri_display_name(uri);
    import->imported = ncl_document_new(uri, name, &import->base.document->options);
    import->imported->importer = import;
}

static bool is_standard_connector_base(const NclImport *import)
{
    g_autofree char *name = g_ascii_strdown(import->uri, -1);
    return import->base.parent->kind == NCL_CONNECTOR_BASE &&
           g_str_has_suffix(name, "causalconnbase.ncl");
}

static char *find_sibling(const Loader *loader, const NclImport *import)
{
    GHashTable *siblings = loader->spec->siblings;
    g_autofree char *uri =
        siblings ? ncl_uri_resolve(import->base.document, import->uri, NULL) : NULL;
    const char *id = uri ? g_hash_table_lookup(siblings, uri) : NULL;
    if (siblings && !id)
        id = g_hash_table_lookup(siblings, import->uri);
    return id ? g_strconcat(NCL_SIBLING_SCHEME ":", id, NULL) : NULL;
}

static bool load_import(Loader *loader, NclImport *import)
{
    if (!is_within_limits(loader, import))
        return false;
    g_autoptr(GError) error = NULL;
    g_autofree char *uri = find_sibling(loader, import);
    if (!uri)
        uri = ncl_locate(&import->base, import->uri, loader->diagnostics, &error);
    if (uri && makes_cycle(loader, import, uri))
        return false;
    g_autoptr(GBytes) bytes = uri ? read_uri(loader, &uri, &error) : NULL;
    if (bytes) {
        adopt(import, uri);
        if (load_tree(loader, import->imported, g_steal_pointer(&bytes)))
            return true;
        g_clear_pointer(&import->imported, ncl_document_free);
        return false;
    }

    bool too_large = g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOMEM);
    bool derived = !too_large && is_standard_connector_base(import);
    ncl_report(loader->diagnostics,
               too_large ? NCL_ERROR
               : derived ? NCL_VIOLATION
                         : NCL_DEFECT,
               &import->base, "cannot import \"%s\": %s%s", import->uri, error->message,
               derived ? "; its connectors are derived from their ids" : "");
    if (derived) {
        adopt(import, import->base.document->uri);
        import->imported->derives_connectors = true;
    }
    return !too_large;
}

static char *default_id(const NclDocument *document)
{
    g_autofree char *file = g_path_get_basename(document->name);
    char *dot = strrchr(file, '.');
    return g_utf8_make_valid(file, dot && dot != file ? dot - file : -1);
}

/* Takes the bytes, so that they are not held twice while the tree grows. */
static NclElement *parse_bytes(const Loader *loader, NclDocument *document, GBytes *bytes)
{
    g_autoptr(GString) text = ncl_decode(bytes, document->name, loader->diagnostics);
    g_bytes_unref(bytes);
    if (!text)
        return NULL;
    if (loader->spec->saw_text)
        loader->spec->saw_text(loader->spec->download_data, document->name, text);
    ncl_blank_declaration(text);
    return ncl_parse(document, text, NCL_KIND(NCL_NCL), loader->diagnostics);
}

/* Takes the bytes. Returns false if nothing more can be learnt from this document. */
static bool load_tree(Loader *loader, NclDocument *document, GBytes *bytes)
{
    NclElement *root = parse_bytes(loader, document, bytes);
    if (!root)
        return false;
    ncl_document_attach(document, NULL, root, loader->diagnostics);
    document->id = root->id ? g_strdup(root->id) : default_id(document);
    if (document->importer)
        ncl_document_main(document)->element_count += document->element_count;

    bool loaded = true;
    g_ptr_array_add(loader->open_files, real_name(document->uri));
    for (guint i = 0; i < document->imports->len && !loader->refused; i++)
        loaded &= load_import(loader, document->imports->pdata[i]);
    g_ptr_array_set_size(loader->open_files, (int)loader->open_files->len - 1);
    /* The main document is still worth checking with an import missing. */
    return !loader->refused && (loaded || !document->importer);
}

NclDocument *ncl_load_anyway(const char *given_uri, const char *given_name, const NclLoadSpec *spec,
                             NclDiagnostics *diagnostics)
{
    g_autoptr(GPtrArray) open_files = g_ptr_array_new_with_free_func(g_free);
    Loader loader = {spec, diagnostics, NCL_MAX_BYTES, NCL_MAX_IMPORTS, false, open_files};
    g_autoptr(GError) error = NULL;
    g_autofree char *path = ncl_uri_to_path(given_uri);
    bool is_folder = path && g_file_test(path, G_FILE_TEST_IS_DIR);
    g_autofree char *inside = is_folder ? ncl_find_main_document(path, &error) : NULL;
    g_autofree char *uri = inside ? g_filename_to_uri(inside, NULL, NULL) : g_strdup(given_uri);
    g_autofree char *name =
        given_name && !inside ? g_strdup(given_name) : ncl_uri_display_name(uri);

    g_autoptr(GBytes) bytes = spec->text ? g_bytes_ref(spec->text) : NULL;
    if (!bytes && !error)
        bytes = read_uri(&loader, &uri, &error);
    if (!bytes) {
        ncl_report_at(diagnostics, NCL_ERROR, name, 0, "cannot read the document: %s",
                      error ? error->message : "it has no content");
        return NULL;
    }
    g_autoptr(NclDocument) document = ncl_document_new(uri, name, &spec->options);
    if (!load_tree(&loader, document, g_steal_pointer(&bytes)))
        return NULL;
    ncl_resolve(document->root, diagnostics);
    return ncl_check_expansion(document, diagnostics) ? g_steal_pointer(&document) : NULL;
}

NclDocument *ncl_load(const char *uri, const char *name, const NclLoadSpec *spec,
                      NclDiagnostics *diagnostics)
{
    g_autoptr(NclDocument) document = ncl_load_anyway(uri, name, spec, diagnostics);
    return ncl_diagnostics_failed(diagnostics) ? NULL : g_steal_pointer(&document);
}

bool ncl_load_imports(NclElement *subtree, const NclLoadSpec *spec, NclDiagnostics *diagnostics)
{
    NclDocument *document = subtree->document;
    g_autoptr(GPtrArray) open_files = g_ptr_array_new_with_free_func(g_free);
    Loader loader = {spec,          diagnostics,
                     NCL_MAX_BYTES, NCL_MAX_IMPORTS - (int)document->imports->len,
                     false,         open_files};
    gint64 element_count = document->element_count;
    bool loaded = true;
    for (NclElement *each = subtree; each && loaded; each = ncl_element_following(each, subtree)) {
        if (!ncl_element_is(each, NCL_IMPORTS))
            continue;
        if (!open_files->len)
            g_ptr_array_add(open_files, real_name(document->uri));
        loaded = load_import(&loader, NCL_AS(Import, each));
    }
    /* Imports that come and go must not add up. */
    document->element_count = element_count;
    return loaded;
}

NclElement *ncl_parse_fragment(NclDocument *document, GBytes *bytes, NclKinds roots,
                               NclDiagnostics *diagnostics)
{
    g_autoptr(GString) text = ncl_decode(bytes, document->name, diagnostics);
    if (!text)
        return NULL;
    ncl_blank_declaration(text);
    /* A fragment cannot change what the rest of the document means. */
    bool has_2006_markup = document->has_2006_markup;
    NclElement *fragment = ncl_parse(document, text, roots, diagnostics);
    document->has_2006_markup = has_2006_markup;
    return fragment;
}

void ncl_prepare_for_threads(void)
{
    xmlInitParser();
}
