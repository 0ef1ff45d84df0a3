#include "clients/devices/join/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "common/process/scratch.h"

#define EMPTY_DOCUMENT                                                                             \
    "<ncl id=\"" DOCUMENT_ID "\" xmlns=\"http://www.ncl.org.br/NCL3.0/EDTVProfile\">"              \
    "<head/><body/></ncl>\n"

/* -1 if it cannot be had. */
static int lock_folder(const char *path, int how)
{
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0 || flock(fd, how) == 0)
        return fd;
    close(fd);
    return -1;
}

static void remove_abandoned(const char *home)
{
    g_autoptr(GDir) entries = g_dir_open(home, 0, NULL);
    for (const char *entry; entries && (entry = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(home, entry, NULL);
        int lock = lock_folder(path, LOCK_EX | LOCK_NB);
        if (lock < 0)
            continue;
        roda_remove_tree(path);
        close(lock);
    }
}

/* Under the home's lock, so that no other device finds the new folder before it is locked. */
static bool make_folder(Folder *folder)
{
    int home_lock =
        g_mkdir_with_parents(folder->home, 0700) == 0 ? lock_folder(folder->home, LOCK_EX) : -1;
    if (home_lock < 0)
        return false;
    remove_abandoned(folder->home);
    if (g_mkdtemp(folder->path))
        folder->lock = lock_folder(folder->path, LOCK_EX);
    int cause = errno;
    close(home_lock);
    errno = cause;
    return folder->lock >= 0;
}

Folder *folder_new(GError **error)
{
    g_autoptr(Folder) folder = g_new0(Folder, 1);
    folder->lock = -1;
    folder->home = g_build_filename(g_get_user_cache_dir(), "roda", "devices", NULL);
    folder->path = g_build_filename(folder->home, "XXXXXX", NULL);
    if (!make_folder(folder)) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot make a folder in %s: %s",
                    folder->home, g_strerror(errno));
        return NULL;
    }
    folder->document = g_build_filename(folder->path, "device.ncl", NULL);
    return g_file_set_contents_full(folder->document, EMPTY_DOCUMENT, -1, G_FILE_SET_CONTENTS_NONE,
                                    0600, error)
               ? g_steal_pointer(&folder)
               : NULL;
}

void folder_free(Folder *folder)
{
    if (!folder)
        return;
    if (folder->lock >= 0) {
        roda_remove_tree(folder->path);
        close(folder->lock);
    }
    g_free(folder->home);
    g_free(folder->path);
    g_free(folder->document);
    g_free(folder);
}

char *folder_path_of(const Folder *folder, const char *place)
{
    g_autofree char *relative = g_uri_unescape_string(place, NULL);
    g_auto(GStrv) names = g_strsplit(relative ? relative : "", "/", -1);
    for (char **name = names; *name; name++)
        if (!**name || g_str_equal(*name, ".") || g_str_equal(*name, ".."))
            return NULL;
    /* The top holds only folders, and the device's own document. */
    return g_strv_length(names) >= 2 ? g_build_filename(folder->path, relative, NULL) : NULL;
}
