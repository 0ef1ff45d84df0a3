#include "common/process/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/bus/bus.h"

#define PREFIX "roda-scratch-"

enum {
    MAX_ATTEMPTS = 5,
    MAX_OPEN_FOLDERS = 16,
};

struct Scratch {
    char *path;
    int lock;
};

static GThreadPool *remover;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *position)
{
    (void)remove(path);
    return 0;
}

void roda_remove_tree(const char *path)
{
    nftw(path, remove_entry, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

static void remove_scratch(void *data, void *unused)
{
    g_autofree Scratch *scratch = data;
    roda_remove_tree(scratch->path);
    close(scratch->lock);
    g_free(scratch->path);
}

void scratch_free(Scratch *scratch)
{
    if (!scratch)
        return;
    if (!remover)
        remover = g_thread_pool_new(remove_scratch, NULL, 1, FALSE, NULL);
    g_thread_pool_push(remover, scratch, NULL);
}

void scratch_finish(void)
{
    if (remover)
        g_thread_pool_free(g_steal_pointer(&remover), FALSE, TRUE);
}

/* NULL unless the folder is this user's, and is not in use. */
static Scratch *take(const char *path)
{
    struct stat status;
    int lock = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (lock < 0)
        return NULL;
    char *real = NULL;
    if (fstat(lock, &status) == 0 && status.st_uid == geteuid() &&
        flock(lock, LOCK_EX | LOCK_NB) == 0 && (real = realpath(path, NULL)))
        return g_memdup2(&(Scratch){real, lock}, sizeof(Scratch));
    close(lock);
    return NULL;
}

void scratch_sweep(void)
{
    const char *parent = g_get_tmp_dir();
    g_autoptr(GDir) entries = g_dir_open(parent, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path =
            g_str_has_prefix(name, PREFIX) ? g_build_filename(parent, name, NULL) : NULL;
        if (path)
            scratch_free(take(path));
    }
}

Scratch *scratch_new(GError **error)
{
    if (!remover)
        scratch_sweep();
    Scratch *scratch = NULL;
    /* Another process may sweep a new folder away before it is locked. */
    for (int attempt = 0; !scratch && attempt < MAX_ATTEMPTS; attempt++) {
        g_autofree char *path = g_build_filename(g_get_tmp_dir(), PREFIX "XXXXXX", NULL);
        scratch = g_mkdtemp(path) ? take(path) : NULL;
    }
    if (!scratch)
        g_set_error(error, RODA_ERROR, RODA_ERROR_STORAGE, "cannot make a folder in %s: %s",
                    g_get_tmp_dir(), g_strerror(errno));
    return scratch;
}

const char *scratch_path(const Scratch *scratch)
{
    return scratch->path;
}
