/* A confinement as the arguments of bubblewrap: a file system that holds only what is allowed. */
#include "common/process/private.h"

#include <stdlib.h>
#include <string.h>

static const char *const bind_options[] = {
    [RODA_ACCESS_READ] = "--ro-bind-try",
    [RODA_ACCESS_RUN] = "--ro-bind-try",
    [RODA_ACCESS_WRITE] = "--bind-try",
    [RODA_ACCESS_DEVICE] = "--dev-bind-try",
};

static bool is_below(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || length == 1);
}

static bool lies_in_another(const GArray *bindings, const char *path)
{
    for (guint i = 0; i < bindings->len; i++)
        if (is_below(path, g_array_index(bindings, Binding, i).path))
            return true;
    return false;
}

static int compare_depths(const void *left, const void *right)
{
    return (int)strlen(((const Binding *)left)->path) - (int)strlen(((const Binding *)right)->path);
}

/*
 * A path that goes through a link is bound where it leads, and also as it is spelt, unless the link
 * itself is in view. Folders come before what is in them.
 */
static GArray *arrange(const GArray *bindings, GStringChunk *paths)
{
    GArray *mounts = g_array_new(FALSE, FALSE, sizeof(Binding));
    for (guint i = 0; i < bindings->len; i++) {
        const Binding *binding = &g_array_index(bindings, Binding, i);
        g_autofree char *real = realpath(binding->path, NULL);
        if (!real)
            continue;
        if (binding->access > RODA_ACCESS_RUN || !lies_in_another(bindings, real) || !real[1])
            g_array_append_vals(mounts,
                                &(Binding){g_string_chunk_insert(paths, real), binding->access}, 1);
        if (!g_str_equal(real, binding->path) && !lies_in_another(bindings, binding->path))
            g_array_append_vals(mounts, binding, 1);
    }
    g_array_sort(mounts, compare_depths);
    return mounts;
}

static void add_mounts(GStrvBuilder *command, const GArray *mounts, bool of_the_root)
{
    for (guint i = 0; i < mounts->len; i++) {
        const Binding *mount = &g_array_index(mounts, Binding, i);
        if (g_str_equal(mount->path, "/") == of_the_root)
            g_strv_builder_add_many(command, bind_options[mount->access], mount->path, mount->path,
                                    NULL);
    }
}

GStrv bubblewrap_command(const RodaConfinement *confinement, const char *program,
                         const char *const *arguments, bool listens)
{
    g_autoptr(GStringChunk) paths = g_string_chunk_new(PATH_MAX);
    g_autoptr(GArray) mounts = arrange(confinement->bindings, paths);
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();
    /* When the first process of a namespace ends, the kernel ends all the others. */
    g_strv_builder_add_many(command, "bwrap", "--die-with-parent", "--unshare-pid", "--as-pid-1",
                            "--unshare-ipc", NULL);
    if (!(confinement->rights & RODA_RIGHT_NETWORK))
        g_strv_builder_add(command, "--unshare-net");
    if (listens)
        g_strv_builder_add_many(command, "--setenv", "LISTEN_PID", "1", NULL);
    add_mounts(command, mounts, true);
    g_strv_builder_add_many(command, "--dev", "/dev", "--proc", "/proc", "--dir", "/tmp", NULL);
    add_mounts(command, mounts, false);
    g_strv_builder_add_many(command, "--remount-ro", "/", "--", program, NULL);
    g_strv_builder_addv(command, (const char **)arguments);
    return g_strv_builder_end(command);
}
