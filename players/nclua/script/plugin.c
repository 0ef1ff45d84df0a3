#include "players/nclua/script/plugin.h"

#include <dlfcn.h>

#include "common/paths.h"

const void *plugin_load(const char *name)
{
    /* Installed, it is beside the player. A build tree has it in the folder of its sources. */
    g_autofree char *built = g_strdup_printf("players/nclua-%s.so", name);
    g_autofree char *path = roda_path_of_program(built);
    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        g_free(path);
        path = roda_path_of_program(strchr(built, '/') + 1);
    }
    g_autofree char *symbol = g_strdup_printf("nclua_%s_plugin", name);
    void *library = dlopen(path, RTLD_LAZY);
    return library ? dlsym(library, symbol) : NULL;
}

const void *plugin_require(lua_State *lua, const char *name)
{
    const void *plugin = plugin_load(name);
    if (!plugin)
        luaL_error(lua, "the player's %s plug-in cannot be loaded: %s", name, dlerror());
    return plugin;
}
