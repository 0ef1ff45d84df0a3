#include "daemon/presentation/host/settings.h"

#include "daemon/ncl/names.h"
#include "daemon/ncl/variables.h"

struct Settings {
    GHashTable *values;
    GHashTable *defaults;
    GHashTable *initial;
};

Settings *settings_new(void)
{
    Settings *settings = g_new(Settings, 1);
    settings->values = g_hash_table_new_full(ncl_name_hash, g_str_equal, g_free, g_free);
    settings->defaults = g_hash_table_new_full(ncl_name_hash, g_str_equal, g_free, g_free);
    settings->initial = g_hash_table_new_full(ncl_name_hash, g_str_equal, g_free, g_free);
    return settings;
}

void settings_free(Settings *settings)
{
    if (!settings)
        return;
    g_hash_table_unref(settings->values);
    g_hash_table_unref(settings->defaults);
    g_hash_table_unref(settings->initial);
    g_free(settings);
}

void settings_set(Settings *settings, const char *name, const char *value)
{
    g_hash_table_insert(settings->values, ncl_variable_canonical(name),
                        g_utf8_make_valid(value, -1));
}

void settings_set_default(Settings *settings, const char *name, const char *value)
{
    g_hash_table_insert(settings->defaults, ncl_variable_canonical(name), g_strdup(value));
}

static void copy_variable(void *name, void *value, void *table)
{
    g_hash_table_insert(table, g_strdup(name), g_strdup(value));
}

void settings_keep_as_initial(Settings *settings)
{
    g_hash_table_foreach(settings->values, copy_variable, settings->initial);
}

GStrv settings_restore(Settings *settings, NclVariableGroup group)
{
    g_autoptr(GStrvBuilder) changed = g_strv_builder_new();
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, settings->values);
    for (void *name, *value; g_hash_table_iter_next(&iter, &name, &value);) {
        const char *initial = g_hash_table_lookup(settings->initial, name);
        if (ncl_variable_group(name) != group || g_strcmp0(initial, value) == 0)
            continue;
        g_strv_builder_add(changed, name);
        if (initial)
            g_hash_table_iter_replace(&iter, g_strdup(initial));
        else
            g_hash_table_iter_remove(&iter);
    }
    return g_strv_builder_end(changed);
}

const char *settings_get(const Settings *settings, const char *name)
{
    const char *value = g_hash_table_lookup(settings->values, name);
    return value ? value : g_hash_table_lookup(settings->defaults, name);
}

bool settings_is_set(const Settings *settings, const char *name)
{
    return g_hash_table_contains(settings->values, name);
}

static void collect_name(void *name, void *value, void *names)
{
    g_hash_table_add(names, name);
}

void settings_collect_names(const Settings *settings, GHashTable *names)
{
    g_hash_table_foreach(settings->defaults, collect_name, names);
    g_hash_table_foreach(settings->values, collect_name, names);
}
