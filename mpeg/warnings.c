#include "mpeg/warnings.h"

enum {
    MAX_WARNINGS = 200
};

struct Warnings {
    void (*tell)(void *data, const char *message);
    void *data;
    GHashTable *told;
};

Warnings *warnings_new(void (*tell)(void *data, const char *message), void *data)
{
    Warnings *warnings = g_new(Warnings, 1);
    *warnings =
        (Warnings){tell, data, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    return warnings;
}

void warnings_free(Warnings *warnings)
{
    if (!warnings)
        return;
    g_hash_table_unref(warnings->told);
    g_free(warnings);
}

void warnings_add(Warnings *warnings, const char *format, ...)
{
    if (g_hash_table_size(warnings->told) >= MAX_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!g_hash_table_add(warnings->told, message))
        return;
    warnings->tell(warnings->data, message);
    if (g_hash_table_size(warnings->told) == MAX_WARNINGS)
        warnings->tell(warnings->data, "further faults of this stream are not reported");
}
