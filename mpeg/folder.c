#include "mpeg/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* No name in a tree has a backslash. */
#define UNFINISHED ".\\unfinished"

/* These return -1 and leave errno set on failure. */
static int enter(int parent, const char *name)
{
    int flags = O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
    int fd = openat(parent, name, flags);
    return fd < 0 && errno == ENOENT && mkdirat(parent, name, 0777) == 0
               ? openat(parent, name, flags)
               : fd;
}

static int close_keeping_errno(int fd, int result)
{
    int cause = errno;
    close(fd);
    errno = cause;
    return result;
}

static int write_file(int folder, const char *name, GBytes *content)
{
    unlinkat(folder, UNFINISHED, 0);
    int fd = openat(folder, UNFINISHED, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd < 0)
        return -1;
    size_t left;
    const char *bytes = g_bytes_get_data(content, &left);
    for (ssize_t count; left > 0 && (count = write(fd, bytes, left)) > 0; left -= count)
        bytes += count;
    if (close_keeping_errno(fd, left == 0) && renameat(folder, UNFINISHED, folder, name) == 0)
        return 0;
    int cause = errno;
    unlinkat(folder, UNFINISHED, 0);
    errno = cause;
    return -1;
}

static int write_entry(int root, const TreeEntry *entry, FolderMode mode)
{
    g_auto(GStrv) names = g_strsplit(entry->path, "/", -1);
    int folder = fcntl(root, F_DUPFD_CLOEXEC, 0);
    char **name = names;
    for (; folder >= 0 && *name && (name[1] || !entry->content); name++)
        folder = close_keeping_errno(folder, enter(folder, *name));
    if (folder < 0)
        return mode == FOLDER_ADD && errno == ENOTDIR ? 0 : -1;
    struct stat status;
    bool is_done =
        !*name || (mode == FOLDER_ADD && fstatat(folder, *name, &status, AT_SYMLINK_NOFOLLOW) == 0);
    return close_keeping_errno(folder, is_done ? 0 : write_file(folder, *name, entry->content));
}

bool folder_write(const char *parent, const char *name, const FileTree *tree, FolderMode mode,
                  GError **error)
{
    int root = open(parent, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (root >= 0)
        root = close_keeping_errno(root, enter(root, name));
    const char *failed = root < 0 ? "" : NULL;
    for (guint i = 0; !failed && i < tree->entries->len; i++) {
        const TreeEntry *entry = tree->entries->pdata[i];
        if (write_entry(root, entry, mode) < 0)
            failed = entry->path;
    }
    if (failed)
        g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(errno),
                    "cannot write %s/%s/%s: %s", parent, name, failed, g_strerror(errno));
    if (root >= 0)
        close(root);
    return !failed;
}
