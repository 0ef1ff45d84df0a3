#include "daemon/ncl/uri.h"

#include <string.h>

#include "common/scheme.h"
#include "daemon/ncl/received-folder.h"

G_DEFINE_QUARK(ncl_uri_error, ncl_uri_error)

/* One letter before the colon is a Windows drive. */
static bool has_scheme(const char *reference)
{
    const char *scheme = roda_uri_scheme(reference);
    return scheme && scheme[1];
}

static char *escape(const char *reference)
{
    GString *escaped = g_string_new(NULL);
    bool in_fragment = false;
    for (const char *at = reference; *at; at++) {
        bool is_escape = *at == '%' && g_ascii_isxdigit(at[1]) && g_ascii_isxdigit(at[2]);
        bool starts_fragment = *at == '#' && !in_fragment;
        in_fragment |= starts_fragment;
        if (*at == '\\')
            g_string_append_c(escaped, '/');
        else if (is_escape || starts_fragment || g_ascii_isalnum(*at) ||
                 strchr("-._~:/?[]@!$&'()*+,;=", *at))
            g_string_append_c(escaped, *at);
        else
            g_string_append_printf(escaped, "%%%02X", (guchar)*at);
    }
    return g_string_free(escaped, FALSE);
}

/* Other spellings of a scheme. The 2006 text misspells rtsp. */
static const char *const aliases[][2] = {
    {"rstp", "rtsp"}, {"sbtvd-ts", "ts"}, {"isdtv-ts", "ts"}, {"ts", "ts"}};

static char *resolve(const NclDocument *document, const char *reference, GError **error)
{
    g_autofree char *escaped = escape(reference);
    const char *scheme = has_scheme(escaped) ? roda_uri_scheme(escaped) : NULL;
    bool names_file = g_strcmp0(scheme, "file") == 0;
    if (names_file && !g_str_has_prefix(document->uri, "file:")) {
        g_set_error(error, NCL_URI_ERROR, 0,
                    "a document from the network may not name local files");
        return NULL;
    }
    for (size_t i = 0; scheme && i < G_N_ELEMENTS(aliases); i++)
        if (g_str_equal(scheme, aliases[i][0]))
            return g_strconcat(aliases[i][1], escaped + strlen(scheme), NULL);
    if (scheme && !names_file)
        return g_steal_pointer(&escaped);

    /* Authors write file:x, file://x and file:///x. The first two mean a relative path. */
    const char *path = escaped;
    if (names_file) {
        path += strlen("file:");
        if (g_str_has_prefix(path, "//localhost/"))
            path += strlen("//localhost");
        else if (g_str_has_prefix(path, "//"))
            path += 2;
    }
    g_autofree char *relative = g_strconcat(*path == '/' ? "" : "./", path, NULL);
    return g_uri_resolve_relative(document->uri, relative, G_URI_FLAGS_ENCODED, error);
}

bool ncl_uri_is_allowed(const NclDocument *document, const char *uri, GError **error)
{
    if (g_strcmp0(roda_uri_scheme(uri), "file") != 0 ||
        ncl_received_folder_admits(document->uri, uri))
        return true;
    g_set_error(error, NCL_URI_ERROR, 0, "a broadcast application may name only its own files");
    return false;
}

char *ncl_uri_resolve(const NclDocument *document, const char *reference, GError **error)
{
    g_autofree char *uri = ncl_received_folder_map(document->uri, reference);
    if (!uri)
        uri = resolve(document, reference, error);
    return uri && ncl_uri_is_allowed(document, uri, error) ? g_steal_pointer(&uri) : NULL;
}

char *ncl_uri_from_argument(const char *argument)
{
    if (has_scheme(argument) && strstr(argument, ":/"))
        return escape(argument);
    g_autofree char *path = g_canonicalize_filename(argument, NULL);
    return g_filename_to_uri(path, NULL, NULL);
}

char *ncl_uri_to_path(const char *uri)
{
    g_autofree char *whole = g_strndup(uri, strcspn(uri, "#?"));
    return g_filename_from_uri(whole, NULL, NULL);
}

char *ncl_uri_display_name(const char *uri)
{
    g_autofree char *path = ncl_uri_to_path(uri);
    g_autofree char *folder = g_get_current_dir();
    size_t length = strlen(folder);
    if (path && g_str_has_prefix(path, folder) && path[length] == '/')
        return g_strdup(path + length + 1);
    return g_strdup(path ? path : uri);
}

char *ncl_uri_extension(const char *uri)
{
    size_t end = strcspn(uri, "#?");
    size_t start = end;
    while (start > 0 && !strchr("./\\", uri[start - 1]))
        start--;
    return start > 0 && uri[start - 1] == '.' ? g_ascii_strdown(uri + start, end - start)
                                              : g_strdup("");
}
