#include "clients/devices-config.h"

#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"

static char *value_in(const char *folder, const char *key)
{
    g_autofree char *path = g_build_filename(folder, "roda", "settings.conf", NULL);
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autofree char *text = NULL;
    /* The formatter warns of a file that cannot be read. */
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR) || !g_file_get_contents(path, &text, NULL, NULL))
        return NULL;
    const char *start = text + (g_str_has_prefix(text, UTF8_MARK) ? strlen(UTF8_MARK) : 0);
    char *value = g_key_file_load_from_data(file, start, strlen(start), G_KEY_FILE_NONE, NULL)
                      ? g_key_file_get_value(file, "Devices", key, NULL)
                      : NULL;
    return value ? g_strstrip(value) : NULL;
}

char *devices_configured(const char *key)
{
    char *value = value_in(g_get_user_config_dir(), key);
    for (const char *const *folder = g_get_system_config_dirs(); *folder && !value; folder++)
        value = value_in(*folder, key);
    return value ? value : value_in("/etc", key);
}

char *devices_parse_address(const char *text, guint16 *port)
{
    const char *colon = strrchr(text, ':');
    guint64 number;
    if (!colon || !g_ascii_string_to_unsigned(colon + 1, 10, 0, G_MAXUINT16, &number, NULL))
        return NULL;
    *port = (guint16)number;
    size_t length = colon - text;
    if (length > 2 && *text == '[' && colon[-1] == ']')
        return g_strndup(text + 1, length - 2);
    if (strcspn(text, ":[]/ ") < length)
        return NULL;
    return length ? g_strndup(text, length) : g_strdup("0.0.0.0");
}
