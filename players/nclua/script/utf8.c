#include "players/nclua/script/utf8.h"

#include <string.h>

char *utf8_from_script(const char *bytes, size_t length)
{
    length = strnlen(bytes, length);
    if (g_utf8_validate_len(bytes, length, NULL))
        return g_strndup(bytes, length);
    char *text = g_convert(bytes, (gssize)length, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
    if (!text)
        text = g_convert(bytes, (gssize)length, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
    return text ? text : g_utf8_make_valid(bytes, (gssize)length);
}
