#include "tools/pack/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/report.h"
#include "daemon/ncl/files.h"
#include "mpeg/quota.h"
#include "tools/pack/fault.h"

enum {
    MAX_FILE_SIZE = LIMIT_MODULE_SIZE - BIOP_FILE_OVERHEAD,
};

typedef struct {
    Carousel *carousel;
    const char *top; /* the real path that nothing may lie outside of */
    const char *const *excluded;
    GPtrArray *ancestors; /* the real paths of the folders being read */
} Walk;

bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

const char *folder_part_below(const char *folder, const char *path)
{
    size_t length = g_str_equal(folder, "/") ? 0 : strlen(folder);
    if (strncmp(folder, path, length) != 0 || (path[length] && path[length] != '/'))
        return NULL;
    return path + length + (path[length] == '/');
}

char *folder_normalise(const char *path)
{
    g_auto(GStrv) names = g_strsplit(path, "/", -1);
    if (g_path_is_absolute(path) || g_strv_contains((const char *const *)names, ".."))
        return NULL;
    g_autofree char *rooted = g_canonicalize_filename(path, "/");
    return g_strdup(rooted + 1);
}

static bool put_file(Carousel *carousel, const char *source, const char *place, off_t size,
                     GError **error)
{
    if (size > MAX_FILE_SIZE)
        return fail(error, "%s is too large: a file in a carousel has less than %d MiB", source,
                    LIMIT_MODULE_SIZE >> 20);
    g_autoptr(GBytes) content = ncl_read_file(source, MAX_FILE_SIZE, error);
    if (!content)
        g_prefix_error(error, "cannot read %s: ", source);
    return content && carousel_put(carousel, place, content, error);
}

static int is_wanted(const struct dirent *entry)
{
    static const char *const unwanted[] = {".", "..", ".git", ".hg", ".svn", NULL};
    return !g_strv_contains(unwanted, entry->d_name);
}

static int compare_entries(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static void warn_of_name(const char *source, const char *name)
{
    while (*name && *name != '\\' && !g_ascii_iscntrl(*name))
        name++;
    if (*name)
        roda_report(source, "warning",
                    "a receiver will refuse a name with a backslash or a control character");
}

static bool put_entry(Walk *walk, const char *source, const char *place, GError **error);

static bool put_folder(Walk *walk, const char *source, const char *place, GError **error)
{
    g_autofree struct dirent **entries = NULL;
    int count = scandir(source, &entries, is_wanted, compare_entries);
    if (count < 0)
        return fail(error, "cannot read %s: %s", source, g_strerror(errno));
    bool good = carousel_put(walk->carousel, place, NULL, error);
    for (int i = 0; i < count; i++) {
        g_autofree struct dirent *entry = entries[i];
        g_autofree char *inner_source = g_build_filename(source, entry->d_name, NULL);
        g_autofree char *inner_place = g_build_filename(place, entry->d_name, NULL);
        warn_of_name(inner_source, entry->d_name);
        good = good && put_entry(walk, inner_source, inner_place, error);
    }
    return good;
}

static bool leave_out(const char *source, const char *why)
{
    roda_report(source, "warning", "%s, so it is left out", why);
    return true;
}

static bool put_entry(Walk *walk, const char *source, const char *place, GError **error)
{
    bool is_top = !walk->top;
    struct stat status;
    g_autofree char *real = realpath(source, NULL);
    if (!real && !is_top && (errno == ENOENT || errno == ELOOP))
        return leave_out(source, "the link leads nowhere");
    if (!real || stat(real, &status) != 0)
        return fail(error, "cannot read %s: %s", source, g_strerror(errno));
    for (const char *const *each = walk->excluded; !is_top && *each; each++)
        if (is_same_file(*each, real))
            return true;
    if (is_top)
        walk->top = real;
    if (!folder_part_below(walk->top, real))
        return leave_out(source, "the link leads out of the folder");
    if (S_ISREG(status.st_mode))
        return put_file(walk->carousel, source, place, status.st_size, error);
    if (!S_ISDIR(status.st_mode))
        return is_top ? fail(error, "%s is neither a file nor a folder", source)
                      : leave_out(source, "this is neither a file nor a folder");
    if (g_ptr_array_find_with_equal_func(walk->ancestors, real, g_str_equal, NULL))
        return leave_out(source, "the link leads to a folder that holds it");

    g_ptr_array_add(walk->ancestors, real);
    bool good = put_folder(walk, source, place, error);
    g_ptr_array_remove_index(walk->ancestors, walk->ancestors->len - 1);
    return good;
}

bool folder_put(Carousel *carousel, const char *source, const char *place,
                const char *const *excluded, GError **error)
{
    g_autoptr(GPtrArray) ancestors = g_ptr_array_new();
    return put_entry(&(Walk){carousel, NULL, excluded, ancestors}, source, place, error);
}
