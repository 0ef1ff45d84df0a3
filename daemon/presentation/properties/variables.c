#include "daemon/presentation/properties/variables.h"

#include "daemon/ncl/variables.h"

bool variable_is_own(const char *name)
{
    return ncl_variable_group(name) == NCL_GROUP_NONE || g_str_equal(name, NCL_CURRENT_FOCUS) ||
           g_str_equal(name, NCL_CURRENT_KEY_MASTER);
}

const char *variable_get(const App *app, const char *name)
{
    const char *own = g_hash_table_lookup(app->variables, name);
    const char *shared =
        own && variable_is_own(name) ? NULL : settings_get(app->presentation->spec.settings, name);
    return shared ? shared : own;
}

const char *variable_get_by_any_name(const App *app, const char *name)
{
    g_autofree char *canonical = ncl_variable_canonical(name);
    return variable_get(app, canonical);
}
