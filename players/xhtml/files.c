/*
 * WebKit would read any file: URI itself, so pages get a scheme of their own, whose files are
 * opened here. The rule is checked on where an opened file really is, which no symbolic link or
 * race can disguise. The document may name a page outside the root, also by way of a link; that one
 * file is served alone, from another host, where nothing in the store can stand in for it.
 */
#include "players/xhtml/files.h"

#include <fcntl.h>
#include <unistd.h>

#include "players/xhtml/content.h"
#include "protocol/script-files.h"

#define INSIDE FILES_SCHEME "://local/"
#define OUTSIDE FILES_SCHEME "://outside/"

enum {
    MAX_FILE_BYTES = 64 << 20,
};

G_DEFINE_AUTO_CLEANUP_FREE_FUNC(int, close, -1)

static bool is_local(const char *uri)
{
    return g_strcmp0(g_uri_peek_scheme(uri), "file") == 0;
}

/* The decoded path of a URI, with no query or fragment. */
static char *path_of(const char *uri)
{
    g_autoptr(GUri) parsed =
        g_uri_parse(uri, G_URI_FLAGS_ENCODED | G_URI_FLAGS_PARSE_RELAXED, NULL);
    g_autofree char *path = parsed ? g_uri_unescape_string(g_uri_get_path(parsed), NULL) : NULL;
    return path ? g_canonicalize_filename(path, "/") : NULL;
}

/* What follows the folder in the path, or NULL if the path is not below it. */
static const char *below(const char *folder, const char *path)
{
    size_t length = folder && !g_str_equal(folder, "/") ? strlen(folder) : 0;
    return folder && path && strncmp(path, folder, length) == 0 && path[length] == '/'
               ? path + length + 1
               : NULL;
}

static char *root_of(const RodaRequest *request)
{
    return is_local(request->root) ? path_of(request->root) : NULL;
}

static int refuse_outside(GError **error)
{
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED,
                "it is outside the application's root");
    return -1;
}

/*
 * In the player's namespaces such a link leads to nothing, which would be the wrong thing to say.
 */
static bool is_link_out_of_sight(const char *folder, const char *path)
{
    g_autofree char *link =
        g_file_test(path, G_FILE_TEST_EXISTS) ? NULL : g_file_read_link(path, NULL);
    g_autofree char *place = g_path_get_dirname(path);
    g_autofree char *target = link ? g_canonicalize_filename(link, place) : NULL;
    return target && !below(folder, target);
}

static int open_below(const char *folder, const char *name, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    if (is_link_out_of_sight(folder, path))
        return refuse_outside(error);
    g_autofree char *uri = g_filename_to_uri(path, NULL, error);
    int fd = uri ? roda_file_open(uri, error) : -1;
    if (fd < 0)
        return -1;
    g_autofree char *link = g_strdup_printf("/proc/self/fd/%d", fd);
    g_autofree char *real_path = g_file_read_link(link, NULL);
    g_autofree char *real_folder = realpath(folder, NULL);
    if (below(real_folder, real_path))
        return fd;
    close(fd);
    return refuse_outside(error);
}

static GBytes *read_whole(int fd, GError **error)
{
    if (lseek(fd, 0, SEEK_END) <= MAX_FILE_BYTES)
        return roda_file_read(fd, MAX_FILE_BYTES, error);
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_FAILED, "it is larger than %d MiB",
                MAX_FILE_BYTES >> 20);
    return NULL;
}

/* What scripts have written in the store lies over the application's own files. */
static GBytes *read_from_application(const RodaRequest *request, const char *name, GError **error)
{
    g_autofree char *root = root_of(request);
    if (!root || !name) {
        refuse_outside(error);
        return NULL;
    }
    g_autofree char *store = g_build_filename(request->store, RODA_STORE_FILES, NULL);
    g_auto(int) fd = *request->store ? open_below(store, name, NULL) : -1;
    if (fd < 0)
        fd = open_below(root, name, error);
    return fd < 0 ? NULL : read_whole(fd, error);
}

static bool is_own_page(const RodaRequest *request, const char *uri, const char *path)
{
    g_autofree char *own_uri = files_page_uri(request);
    g_autofree char *own_path = path_of(own_uri);
    const char *host = g_str_has_prefix(uri, INSIDE) ? INSIDE : OUTSIDE;
    return g_str_has_prefix(own_uri, host) && g_str_has_prefix(uri, host) && path &&
           g_strcmp0(own_path, path) == 0;
}

static void answer(WebKitURISchemeRequest *request, GBytes *content, const char *type)
{
    g_autoptr(GInputStream) stream = g_memory_input_stream_new_from_bytes(content);
    webkit_uri_scheme_request_finish(request, stream, (gint64)g_bytes_get_size(content), type);
}

static void on_request(WebKitURISchemeRequest *request, void *data)
{
    PageLog *log = data;
    const RodaRequest *own = roda_object_request(log->object);
    const char *uri = webkit_uri_scheme_request_get_uri(request);
    g_autofree char *path = path_of(uri);
    bool is_page = is_own_page(own, uri, path);
    g_autoptr(GError) error = NULL;
    bool is_inside = g_str_has_prefix(uri, INSIDE);
    g_autoptr(GBytes) content = is_page && !is_inside
                                    ? read_whole(roda_object_file(log->object), &error)
                                    : read_from_application(own, is_inside ? path : NULL, &error);
    if (!content) {
        if (!is_page)
            page_log(log, "warning", "cannot read %s: %s", uri, error->message);
        webkit_uri_scheme_request_finish_error(request, error);
        return;
    }
    g_autofree char *type = content_type_of(path, content, is_page);
    g_autoptr(GBytes) respelled = content_respell(type, content);
    answer(request, respelled, type);
}

void files_serve(WebKitWebContext *context, PageLog *log)
{
    webkit_web_context_register_uri_scheme(context, FILES_SCHEME, on_request, log, NULL);
    /* Pages from the network can neither read nor embed what it serves. */
    webkit_security_manager_register_uri_scheme_as_display_isolated(
        webkit_web_context_get_security_manager(context), FILES_SCHEME);
}

static bool leads_outside(const char *root, const char *path)
{
    g_autofree char *real_root = root ? realpath(root, NULL) : NULL;
    g_autofree char *real_path = path ? realpath(path, NULL) : NULL;
    return real_path && !below(real_root, real_path);
}

static char *uri_of_file(const RodaRequest *request, const char *uri)
{
    g_autofree char *root = root_of(request);
    g_autofree char *path = path_of(uri);
    const char *inside = is_local(uri) && !leads_outside(root, path) ? below(root, path) : NULL;
    g_autofree char *name = inside ? g_strdup(inside) : g_path_get_basename(path ? path : "");
    g_autofree char *escaped = g_uri_escape_string(name, "/", FALSE);
    return g_strconcat(inside ? INSIDE : OUTSIDE, escaped, strpbrk(uri, "?#"), NULL);
}

char *files_page_uri(const RodaRequest *request)
{
    return is_local(request->uri) || request->downloaded ? uri_of_file(request, request->uri)
                                                         : g_strdup(request->uri);
}

char *files_sheet_uri(const RodaRequest *request, const char *uri, GError **error)
{
    if (!is_local(uri))
        return g_strdup(uri);
    if (is_local(request->uri))
        return uri_of_file(request, uri);
    /* A page from the network cannot load our scheme. */
    g_autofree char *root = root_of(request);
    g_autofree char *path = path_of(uri);
    g_autoptr(GBytes) sheet = read_from_application(request, below(root, path), error);
    if (!sheet)
        return NULL;
    g_autofree char *encoded =
        g_base64_encode(g_bytes_get_data(sheet, NULL), g_bytes_get_size(sheet));
    return g_strconcat("data:text/css;base64,", encoded, NULL);
}
