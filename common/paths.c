#include "common/paths.h"

#include <stdbool.h>
#include <string.h>

#include "common/install-config.h"

static char *own_directory(void)
{
    g_autofree char *executable = g_file_read_link("/proc/self/exe", NULL);
    return g_path_get_dirname(executable ? executable : RODA_LIBEXECDIR "/roda");
}

/* Where `target` is now, given that what was configured as `origin` is now at `here`. */
static char *relocate(const char *origin, const char *here, const char *target)
{
    g_autofree char *common = g_strdup(origin);
    g_autoptr(GString) path = g_string_new(here);
    while (!g_str_has_prefix(target, common) || target[strlen(common)] != '/') {
        *strrchr(common, '/') = '\0';
        g_string_append(path, "/..");
    }
    g_string_append(path, target + strlen(common));
    return g_canonicalize_filename(path->str, NULL);
}

static char *find(const char *configured, const char *name)
{
    g_autofree char *here = own_directory();
    g_autofree char *beside = g_build_filename(here, name, NULL);
    if (g_file_test(beside, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&beside);

    g_autofree char *formatter = g_build_filename(here, "roda-formatter", NULL);
    bool in_libexec = g_file_test(formatter, G_FILE_TEST_EXISTS);
    g_autofree char *folder =
        relocate(in_libexec ? RODA_LIBEXECDIR : RODA_BINDIR, here, configured);
    return g_build_filename(folder, name, NULL);
}

char *roda_path_of_program(const char *name)
{
    return find(RODA_LIBEXECDIR, name);
}

char *roda_path_of_data(const char *name)
{
    return find(RODA_DATADIR, name);
}
