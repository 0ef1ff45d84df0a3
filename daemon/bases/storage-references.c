#include "daemon/bases/storage-references.h"

#include <string.h>

#include "common/scheme.h"
#include "daemon/ncl/files.h"
#include "daemon/ncl/writer.h"

/* Stands for a local file that a document from the network named, and was refused. */
#define REFUSED_URI "about:invalid"

typedef struct {
    const char *new_path;
    PlaceFunc place;
    void *data;
    NclDiagnostics *unheard;
    bool changed;
} Move;

static char *relative_reference(const char *from, const char *to, const char *fragment)
{
    size_t common = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        common = from[i] == '/' ? i + 1 : common;
    GString *reference = g_string_new(NULL);
    for (const char *at = from + common; (at = strchr(at, '/')); at++)
        g_string_append(reference, "../");
    g_string_append_uri_escaped(reference, to + common, "/", TRUE);
    g_string_append(reference, fragment ? fragment : "");
    return g_string_free(reference, FALSE);
}

static char *move_file(const Move *move, const NclElement *element, const char *reference)
{
    g_autofree char *uri = ncl_locate(element, reference, move->unheard, NULL);
    if (!uri && !(uri = ncl_uri_resolve(element->document, reference, NULL)))
        return g_strdup(REFUSED_URI);
    if (!g_str_has_prefix(uri, "file:"))
        return roda_uri_scheme(reference) ? NULL : g_steal_pointer(&uri);
    g_autofree char *path = ncl_uri_to_path(uri);
    g_autofree char *place = path ? move->place(move->data, element, reference, path) : NULL;
    return place ? relative_reference(move->new_path, place, strpbrk(uri, "#?")) : NULL;
}

/* An element may be named as "documentURI#id", which has to follow its import. */
static char *move_qualified(const Move *move, const NclElement *element, const char *value)
{
    const NclImport *import = ncl_document_find_import(element->document, value);
    const char *id = strchr(value, '#');
    if (!import || !g_str_has_prefix(value, import->uri) || value + strlen(import->uri) != id ||
        g_strcmp0(import->alias, import->uri) == 0)
        return NULL;
    g_autofree char *moved = move_file(move, &import->base, import->uri);
    return moved ? g_strconcat(moved, id, NULL) : NULL;
}

static char *rewrite(void *data, const NclElement *element, const NclAttribute *attribute,
                     bool is_file)
{
    Move *move = data;
    char *value = is_file ? move_file(move, element, attribute->value)
                          : move_qualified(move, element, attribute->value);
    move->changed |= value && !g_str_equal(value, attribute->value);
    return value;
}

GString *relocate_document(const NclDocument *document, const char *new_path, PlaceFunc place,
                           void *data, bool *changed)
{
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 0);
    Move move = {new_path, place, data, unheard};
    GString *text = ncl_write_document(document, rewrite, &move);
    if (changed)
        *changed = move.changed;
    return text;
}
