#include "daemon/service/state/names.h"

GPtrArray *names_new(void)
{
    return g_ptr_array_new_with_free_func(g_free);
}

bool names_have(const GPtrArray *names, const char *name)
{
    return g_ptr_array_find_with_equal_func((GPtrArray *)names, name, g_str_equal, NULL);
}

void names_add(GPtrArray *names, const char *name)
{
    if (!names_have(names, name))
        g_ptr_array_add(names, g_strdup(name));
}

void names_remove(GPtrArray *names, const char *name)
{
    guint index;
    if (g_ptr_array_find_with_equal_func(names, name, g_str_equal, &index))
        g_ptr_array_remove_index(names, index);
}

void names_read(GPtrArray *names, GKeyFile *file, const char *group, const char *key)
{
    g_auto(GStrv) list = g_key_file_get_string_list(file, group, key, NULL, NULL);
    for (char **name = list; name && *name; name++)
        names_add(names, *name);
}

void names_write(const GPtrArray *names, GKeyFile *file, const char *group, const char *key)
{
    if (names->len)
        g_key_file_set_string_list(file, group, key, (const char *const *)names->pdata, names->len);
}
