#include "daemon/ncl/root.h"

#include <string.h>

#include "common/scheme.h"
#include "daemon/ncl/files.h"

static const char *reference_of(const NclElement *element)
{
    if (element->kind == NCL_MEDIA)
        return NCL_AS(Node, element)->src;
    if (ncl_element_is(element, NCL_IMPORTS))
        return NCL_AS(Import, element)->uri;
    if (!ncl_element_is(element, NCL_KIND(NCL_PROPERTY) | NCL_KIND(NCL_DESCRIPTOR_PARAM)))
        return NULL;
    const NclProperty *property = NCL_AS(Property, element);
    return ncl_properties[property->id].type == NCL_TYPE_URI ? property->param.value : NULL;
}

static void widen(GString *root, const char *path)
{
    size_t common = 0;
    for (size_t i = 0; i < root->len && root->str[i] == path[i]; i++)
        common = path[i] == '/' ? i + 1 : common;
    g_string_truncate(root, MAX(common, 1));
}

static bool is_relative(const char *reference)
{
    if (g_str_has_prefix(reference, "file:"))
        reference += strlen(g_str_has_prefix(reference, "file://") ? "file://" : "file:");
    return !strchr("/\\", *reference) && !roda_uri_scheme(reference);
}

static void widen_for_document(GString *root, const NclDocument *document, NclDiagnostics *unheard)
{
    for (const NclElement *each = document->root; each;
         each = ncl_element_following(each, document->root)) {
        const char *reference = reference_of(each);
        if (!reference || !is_relative(reference))
            continue;
        /* Only a path that climbs can lead outside. */
        g_autofree char *uri =
            strstr(reference, "..") ? ncl_locate(each, reference, unheard, NULL) : NULL;
        g_autofree char *path = uri ? ncl_uri_to_path(uri) : NULL;
        if (path)
            widen(root, path);
        if (ncl_element_is(each, NCL_IMPORTS) && NCL_AS(Import, each)->imported)
            widen_for_document(root, NCL_AS(Import, each)->imported, unheard);
    }
}

char *ncl_application_root(const NclDocument *document, const char *ceiling)
{
    g_autofree char *path = ncl_uri_to_path(document->uri);
    if (!path)
        return g_uri_resolve_relative(document->uri, ".", G_URI_FLAGS_ENCODED, NULL);
    g_autoptr(GString) root = g_string_new_len(path, strrchr(path, '/') + 1 - path);
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 0);
    widen_for_document(root, document, unheard);

    g_autofree char *limit = ceiling ? ncl_uri_to_path(ceiling) : NULL;
    g_autofree char *limit_folder = limit ? g_build_filename(limit, "/", NULL) : NULL;
    bool is_within = !limit_folder || g_str_has_prefix(root->str, limit_folder);
    return g_filename_to_uri(is_within ? root->str : limit_folder, NULL, NULL);
}
