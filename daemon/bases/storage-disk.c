#include "daemon/bases/storage-disk.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/process/scratch.h"
#include "common/write.h"
#include "protocol/bus/bus.h"

enum {
    COPY_CHUNK = 16 << 20,
    MAX_OPEN_FOLDERS = 16,
};

typedef struct {
    char *target; /* with symbolic links resolved */
    char *parent;
    char *folder;
    char *fresh;
    char *aside;
    int lock;
} Work;

typedef int Descriptor;
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(Descriptor, close, -1)

bool storage_fail(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(RODA_ERROR, RODA_ERROR_STORAGE, format, arguments));
    va_end(arguments);
    return false;
}

static bool fail_to_save(const char *target, GError **error)
{
    return storage_fail(error, "cannot save to %s: %s", target, g_strerror(errno));
}

static Work work_beside(const char *target)
{
    char *real = realpath(target, NULL);
    Work work = {real ? real : g_strdup(target), .lock = -1};
    g_autofree char *name = g_path_get_basename(work.target);
    work.parent = g_path_get_dirname(work.target);
    work.folder = g_strdup_printf("%s/.%s" DISK_WORK_SUFFIX, work.parent, name);
    work.fresh = g_build_filename(work.folder, "new", NULL);
    work.aside = g_build_filename(work.folder, "old", NULL);
    return work;
}

static void work_clear(Work *work)
{
    if (work->lock >= 0) {
        if (g_file_test(work->target, G_FILE_TEST_EXISTS))
            roda_remove_tree(work->aside);
        roda_remove_tree(work->fresh);
        rmdir(work->folder);
        close(work->lock);
    }
    g_free(work->target);
    g_free(work->parent);
    g_free(work->folder);
    g_free(work->fresh);
    g_free(work->aside);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Work, work_clear)

/* Waits for any other save to the same target, and tidies after one that was killed. */
static bool work_begin(Work *work)
{
    while (work->lock < 0) {
        if (g_mkdir_with_parents(work->parent, 0777) != 0 ||
            (mkdir(work->folder, 0700) != 0 && errno != EEXIST))
            return false;
        g_auto(Descriptor) fd = open(work->folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        struct stat held, named;
        if (fd < 0 && errno == ENOENT)
            continue;
        if (fd < 0 || TEMP_FAILURE_RETRY(flock(fd, LOCK_EX)) != 0 || fstat(fd, &held) != 0)
            return false;
        /* The save that was waited for has removed the folder that it held. */
        if (lstat(work->folder, &named) == 0 && named.st_ino == held.st_ino)
            work->lock = g_steal_fd(&fd);
    }
    if (!g_file_test(work->target, G_FILE_TEST_EXISTS) && rename(work->aside, work->target) != 0 &&
        errno != ENOENT)
        return false;
    roda_remove_tree(work->aside);
    roda_remove_tree(work->fresh);
    return true;
}

void disk_recover(const char *target)
{
    g_auto(Work) work = work_beside(target);
    if (g_file_test(work.aside, G_FILE_TEST_IS_DIR))
        work_begin(&work);
}

static bool flush(const char *path)
{
    g_auto(Descriptor) fd = open(path, O_RDONLY | O_CLOEXEC);
    return fd >= 0 && (fsync(fd) == 0 || errno == EINVAL);
}

static int flush_folder(const char *path, const struct stat *status, int type, struct FTW *position)
{
    return type == FTW_D && !flush(path) ? -1 : 0;
}

static bool write_copy(int fd, const char *source)
{
    g_auto(Descriptor) from = open(source, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    struct stat status;
    if (from < 0 || fstat(from, &status) != 0)
        return false;
    /* No further than its size now, because it may be growing. */
    ssize_t count = 1;
    for (off_t left = status.st_size; left > 0 && count > 0; left -= count)
        count = TEMP_FAILURE_RETRY(sendfile(fd, from, NULL, MIN(left, COPY_CHUNK)));
    return count >= 0;
}

static bool write_file(const char *path, const StoredFile *file)
{
    g_auto(Descriptor) fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return fd >= 0 &&
           (file->text ? roda_write_all(fd, file->text->str, file->text->len)
                       : write_copy(fd, file->source)) &&
           fsync(fd) == 0;
}

bool disk_put_file(const char *target, GString *text, GError **error)
{
    g_auto(Work) work = work_beside(target);
    struct stat old;
    bool exists = stat(work.target, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return storage_fail(error, "cannot save to %s: it is not a regular file", target);
    if (!work_begin(&work) || !write_file(work.fresh, &(StoredFile){text}))
        return fail_to_save(target, error);
    if (exists)
        chmod(work.fresh, old.st_mode & ACCESSPERMS);
    return (rename(work.fresh, work.target) == 0 && flush(work.parent)) ||
           fail_to_save(target, error);
}

static bool put_member(const Work *work, const char *name, const StoredFile *file)
{
    g_autofree char *path = g_build_filename(work->fresh, name, NULL);
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *present = g_build_filename(work->target, name, NULL);
    g_autofree char *source = file->text ? NULL : realpath(file->source, NULL);
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return false;
    /* What stays where it is takes no room and no time. */
    return (g_strcmp0(source, present) == 0 && link(present, path) == 0) || write_file(path, file);
}

static bool exchange(const Work *work)
{
    if (rename(work->fresh, work->target) == 0)
        return true;
    if (errno != ENOTEMPTY && errno != EEXIST)
        return false;
    if (renameat2(AT_FDCWD, work->fresh, AT_FDCWD, work->target, RENAME_EXCHANGE) == 0)
        return true;
    if ((errno != EINVAL && errno != ENOSYS) || rename(work->target, work->aside) != 0)
        return false;
    return rename(work->fresh, work->target) == 0;
}

bool disk_put_folder(const char *target, GHashTable *files, ReplaceCheck check, GError **error)
{
    g_auto(Work) work = work_beside(target);
    if (!work_begin(&work) || mkdir(work.fresh, 0777) != 0)
        return fail_to_save(target, error);
    if (!check(target, error))
        return false;

    GHashTableIter each;
    g_hash_table_iter_init(&each, files);
    for (void *name, *file; g_hash_table_iter_next(&each, &name, &file);)
        if (!put_member(&work, name, file))
            return storage_fail(error, "cannot save %s to %s: %s", (char *)name, target,
                                g_strerror(errno));
    return (nftw(work.fresh, flush_folder, MAX_OPEN_FOLDERS, FTW_PHYS) == 0 && exchange(&work) &&
            flush(work.parent)) ||
           fail_to_save(target, error);
}
