/*
 * A name becomes a place: a path from the root with no "." or "..". The store holds the same
 * places, and no links, since a script cannot make one. Below the root, links are resolved before
 * the check. An application that came from a URL has its root on a server.
 */
#include "players/nclua/script/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "players/nclua/script/fetch.h"
#include "players/nclua/script/log.h"
#include "protocol/script-files.h"

struct Files {
    Script *script;
    char *root;       /* a path ending in "/", here or on the server; NULL if there is none */
    char *store;      /* NULL if there is none */
    char *folders[2]; /* the script's and the document's */
    char *script_name;
    bool remote;
    int open_count;
    size_t stored;
    FILE *standard[2];
};

typedef struct {
    Files *files;
    int fd;
    bool appends;
} Stream;

static char *path_of(const char *uri)
{
    g_autofree char *path = NULL;
    /* Decoded apart, because g_uri_split() refuses a name that is not UTF-8. */
    bool parsed = g_uri_split(uri, G_URI_FLAGS_PARSE_RELAXED | G_URI_FLAGS_ENCODED, NULL, NULL,
                              NULL, NULL, &path, NULL, NULL, NULL);
    return parsed && *path == '/' ? g_uri_unescape_string(path, NULL) : NULL;
}

static char *as_folder(const char *path)
{
    g_autofree char *canonical = g_canonicalize_filename(path, "/");
    return g_build_path("/", canonical, "/", NULL);
}

Files *files_new(Script *script)
{
    const RodaRequest *request = script->request;
    g_autofree char *own = path_of(request->uri);
    g_autofree char *document = path_of(request->document);
    g_autofree char *root = path_of(request->root);
    Files *files = g_new(Files, 1);
    *files = (Files){
        .script = script,
        .root = root ? as_folder(root) : NULL,
        .store = *request->store ? g_build_filename(request->store, RODA_STORE_FILES, NULL) : NULL,
        .folders = {g_path_get_dirname(own ? own : "/"),
                    g_path_get_dirname(document ? document : "/")},
        .script_name = g_path_get_basename(own ? own : "script"),
        .remote = g_strcmp0(g_uri_peek_scheme(request->root), "file") != 0,
    };
    return files;
}

void files_free(Files *files)
{
    if (!files)
        return;
    for (int i = 0; i < 2; i++) {
        g_clear_pointer(&files->standard[i], fclose);
        g_free(files->folders[i]);
    }
    g_free(files->root);
    g_free(files->store);
    g_free(files->script_name);
    g_free(files);
}

const char *files_script_name(const Files *files)
{
    return files->script_name;
}

/* NULL if it is outside the root. */
static char *place_of(const Files *files, const char *folder, const char *name)
{
    g_autofree char *given = g_str_has_prefix(name, "file:") ? path_of(name) : g_strdup(name);
    if (!given || !files->root)
        return NULL;
    g_autofree char *path = g_canonicalize_filename(g_strdelimit(given, "\\", '/'), folder);
    return g_str_has_prefix(path, files->root) ? g_strdup(path + strlen(files->root)) : NULL;
}

static int open_regular(const char *path, int flags)
{
    int fd = open(path, flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY, 0600);
    struct stat status;
    if (fd < 0 || (fstat(fd, &status) == 0 && S_ISREG(status.st_mode)))
        return fd;
    close(fd);
    errno = EISDIR;
    return -1;
}

/* The entry of a folder that has this name, or with `any_case` one like it; NULL if none has. */
static char *find_entry(const char *top, const char *place, const char *name, bool any_case)
{
    if (!top)
        return NULL;
    g_autofree char *path = g_build_filename(top, place, any_case ? NULL : name, NULL);
    if (!any_case)
        return access(path, F_OK) == 0 ? g_strdup(name) : NULL;
    g_autoptr(GDir) entries = g_dir_open(path, 0, NULL);
    for (const char *entry; entries && (entry = g_dir_read_name(entries));)
        if (g_ascii_strcasecmp(entry, name) == 0)
            return g_strdup(entry);
    return NULL;
}

/*
 * Applications are often written where the case of a name does not matter. The store and the root
 * are searched as one, so that a file has the same place however it is spelt.
 */
static char *match_case(const Files *files, const char *place)
{
    const char *tops[] = {files->store, files->remote ? NULL : files->root};
    g_auto(GStrv) names = g_strsplit(place, "/", -1);
    char *matched = g_strdup("");
    for (char **name = names; *name; name++) {
        g_autofree char *folder = matched;
        g_autofree char *entry = NULL;
        for (int any_case = 0; any_case <= 1; any_case++)
            for (size_t i = 0; !entry && i < G_N_ELEMENTS(tops); i++)
                entry = find_entry(tops[i], folder, *name, any_case);
        matched = g_build_filename(folder, entry ? entry : *name, NULL);
    }
    return matched;
}

static int open_original(Files *files, const char *place)
{
    if (files->remote) {
        g_autofree char *escaped = g_uri_escape_string(place, "/", FALSE);
        g_autofree char *uri = g_strconcat(files->script->request->root, escaped, NULL);
        return fetch_file(files->script, uri);
    }
    g_autofree char *path = g_build_filename(files->root, place, NULL);
    g_autofree char *real_root = realpath(files->root, NULL);
    g_autofree char *real = real_root ? realpath(path, NULL) : NULL;
    if (!real)
        return -1;
    g_autofree char *prefix = as_folder(real_root);
    errno = EACCES;
    return g_str_has_prefix(real, prefix) ? open_regular(real, O_RDONLY) : -1;
}

/* `*place` is where the file is or, failing that, where a new one would go; NULL if nowhere. */
static int find(Files *files, const char *name, char **place)
{
    int cause = EACCES;
    *place = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(files->folders) && strlen(name) < PATH_MAX; i++) {
        g_autofree char *spelt = place_of(files, files->folders[i], name);
        g_autofree char *candidate = spelt ? match_case(files, spelt) : NULL;
        if (!candidate || g_strcmp0(candidate, *place) == 0)
            continue;
        g_autofree char *copy =
            files->store ? g_build_filename(files->store, candidate, NULL) : NULL;
        int fd = copy ? open_regular(copy, O_RDONLY) : -1;
        if (fd < 0)
            fd = open_original(files, files->remote ? spelt : candidate);
        if (fd >= 0 || !*place) {
            cause = errno;
            g_free(*place);
            *place = g_steal_pointer(&candidate);
        }
        if (fd >= 0)
            return fd;
    }
    errno = cause;
    return -1;
}

int files_open(Files *files, const char *name)
{
    g_autofree char *place = NULL;
    return find(files, name, &place);
}

size_t files_usage(const char *folder)
{
    size_t total = 0;
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *entry; entries && (entry = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(folder, entry, NULL);
        struct stat status;
        if (lstat(path, &status) == 0)
            total += FILE_OVERHEAD +
                     (S_ISDIR(status.st_mode) ? files_usage(path) : (size_t)status.st_size);
    }
    return total;
}

static bool charge(Files *files, size_t bytes)
{
    if (bytes <= MIB(QUOTA_STORE_MIB) && files->stored + bytes <= MIB(QUOTA_STORE_MIB)) {
        files->stored += bytes;
        return true;
    }
    script_abort(files->script, "the script uses more than %d MiB of storage", QUOTA_STORE_MIB);
    errno = EDQUOT;
    return false;
}

/* The file's entry, and those of the folders that have yet to be made for it. */
static size_t entries_needed(const Files *files, const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    bool is_there = strlen(path) <= strlen(files->store) || access(path, F_OK) == 0;
    return is_there ? 0 : 1 + entries_needed(files, folder);
}

static int open_in_store(Files *files, const char *name, int flags)
{
    g_autofree char *place = NULL;
    g_auto(Descriptor) original = find(files, name, &place);
    if (original < 0 && (!place || errno != ENOENT || !(flags & O_CREAT)))
        return -1;
    if (!files->store) {
        errno = EROFS;
        return -1;
    }
    g_autofree char *path = g_build_filename(files->store, place, NULL);
    g_autofree char *folder = g_path_get_dirname(path);
    size_t entries = entries_needed(files, path);
    struct stat status = {0};
    if (entries && original >= 0 && !(flags & O_TRUNC))
        fstat(original, &status);
    files->stored = files_usage(files->store);
    if (!charge(files, entries * FILE_OVERHEAD + status.st_size) ||
        g_mkdir_with_parents(folder, 0700) != 0)
        return -1;
    if (status.st_size > 0) {
        g_auto(Descriptor) copy = open_regular(path, O_WRONLY | O_CREAT);
        if (copy < 0)
            return -1;
        if (sendfile(copy, original, &(off_t){0}, status.st_size) != status.st_size) {
            unlink(path);
            errno = EIO;
            return -1;
        }
    }
    int fd = open_regular(path, flags | O_CREAT);
    files->stored = files_usage(files->store);
    return fd;
}

static ssize_t stream_read(void *cookie, char *bytes, size_t length)
{
    return read(((Stream *)cookie)->fd, bytes, length);
}

static ssize_t stream_write(void *cookie, const char *bytes, size_t length)
{
    Stream *stream = cookie;
    struct stat status;
    if (fstat(stream->fd, &status) != 0)
        return 0;
    size_t size = status.st_size;
    size_t end = (stream->appends ? size : (size_t)lseek(stream->fd, 0, SEEK_CUR)) + length;
    if (end > size && !charge(stream->files, end - size))
        return 0;
    ssize_t written = write(stream->fd, bytes, length);
    return MAX(written, 0);
}

static int stream_seek(void *cookie, off64_t *offset, int whence)
{
    *offset = lseek(((Stream *)cookie)->fd, *offset, whence);
    return *offset < 0 ? -1 : 0;
}

static int stream_close(void *cookie)
{
    g_autofree Stream *stream = cookie;
    stream->files->open_count--;
    return close(stream->fd);
}

FILE *files_open_stream(Files *files, const char *name, const char *mode)
{
    static const cookie_io_functions_t functions = {stream_read, stream_write, stream_seek,
                                                    stream_close};
    bool updates = strchr(mode, '+');
    errno = files->open_count >= QUOTA_FILES ? EMFILE : EINVAL;
    if (errno == EMFILE || !*mode || !strchr("rwa", *mode))
        return NULL;
    int creation = *mode == 'w' ? O_CREAT | O_TRUNC : O_CREAT | O_APPEND;
    int fd = *mode == 'r' && !updates
                 ? files_open(files, name)
                 : open_in_store(files, name, O_RDWR | (*mode == 'r' ? 0 : creation));
    if (fd < 0)
        return NULL;
    files->open_count++;
    Stream stream = {files, fd, *mode == 'a'};
    return fopencookie(g_memdup2(&stream, sizeof stream), (char[]){*mode, updates ? '+' : 0, 0},
                       functions);
}

static ssize_t write_to_log(void *log, const char *bytes, size_t length)
{
    log_write(log, bytes, length);
    return (ssize_t)length;
}

static ssize_t read_nothing(void *log, char *bytes, size_t length)
{
    return 0;
}

FILE *files_standard_stream(Files *files, bool output)
{
    if (!files->standard[output]) {
        files->standard[output] = fopencookie(files->script->log, output ? "w" : "r",
                                              (cookie_io_functions_t){read_nothing, write_to_log});
        setvbuf(files->standard[output], NULL, _IONBF, 0);
    }
    return files->standard[output];
}
