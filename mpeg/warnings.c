#include "mpeg/warnings.h"

enum {
    MAX_NOTES = 200
};

struct Notes {
    void (*tell)(void *data, const char *message);
    void *data;
    GHashTable *told;
};

Notes *notes_new(void (*tell)(void *data, const char *message), void *data)
{
    Notes *notes = g_new(Notes, 1);
    *notes = (Notes){tell, data, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    return notes;
}

void notes_free(Notes *notes)
{
    if (!notes)
        return;
    g_hash_table_unref(notes->told);
    g_free(notes);
}

void notes_add(Notes *notes, const char *format, ...)
{
    if (g_hash_table_size(notes->told) >= MAX_NOTES)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!g_hash_table_add(notes->told, message))
        return;
    notes->tell(notes->data, message);
    if (g_hash_table_size(notes->told) == MAX_NOTES)
        notes->tell(notes->data, "further faults of this stream are not reported");
}
