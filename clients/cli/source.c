#include "clients/cli/source.h"

#include <glib.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    SYNC_BYTE = 0x47,
    SNIFFED_BYTES = 16 << 10,
    PACKETS_IN_A_ROW = 5,
};

static bool has_extension(const char *source, bool is_uri, const char *const *extensions)
{
    g_autofree char *name = g_ascii_strdown(source, is_uri ? (gssize)strcspn(source, "?#") : -1);
    while (*extensions && !g_str_has_suffix(name, *extensions))
        extensions++;
    return *extensions;
}

static bool begins_with_packets(const char *path)
{
    static const size_t packet_sizes[] = {188, 192, 204};
    unsigned char bytes[SNIFFED_BYTES];
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "re") : NULL;
    size_t length = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    if (file)
        fclose(file);
    for (size_t i = 0; i < G_N_ELEMENTS(packet_sizes); i++) {
        for (size_t start = 0; start < length; start++) {
            size_t count = 0;
            for (size_t at = start; at < length && bytes[at] == SYNC_BYTE; at += packet_sizes[i])
                count++;
            if (count >= PACKETS_IN_A_ROW)
                return true;
        }
    }
    return false;
}

bool source_scheme_is_live(const char *scheme)
{
    static const char *const live_schemes[] = {"udp", "rtp", "dvb", NULL};
    return scheme && g_strv_contains(live_schemes, scheme);
}

SourceKind source_kind(const char *source)
{
    static const char *const of_streams[] = {".ts", ".m2ts", ".mts", ".m2t", ".trp", NULL};
    static const char *const of_documents[] = {".ncl", ".xml", NULL};
    const char *scheme = g_file_test(source, G_FILE_TEST_EXISTS) ? NULL : g_uri_peek_scheme(source);
    g_autofree char *path = scheme ? g_filename_from_uri(source, NULL, NULL) : g_strdup(source);
    if (source_scheme_is_live(scheme))
        return SOURCE_STREAM;
    if (has_extension(source, scheme, of_documents) ||
        (path && g_file_test(path, G_FILE_TEST_IS_DIR)))
        return SOURCE_DOCUMENT;
    if (has_extension(source, scheme, of_streams) || (path && begins_with_packets(path)))
        return SOURCE_STREAM;
    return scheme && g_str_has_prefix(scheme, "http") ? SOURCE_EITHER : SOURCE_DOCUMENT;
}

char *source_for_bus(const char *source)
{
    if (g_uri_peek_scheme(source) && !g_file_test(source, G_FILE_TEST_EXISTS))
        return g_uri_escape_string(
            source,
            G_URI_RESERVED_CHARS_GENERIC_DELIMITERS G_URI_RESERVED_CHARS_SUBCOMPONENT_DELIMITERS
            "%",
            TRUE);
    g_autofree char *here = g_path_is_absolute(source) ? NULL : getcwd(NULL, 0);
    g_autofree char *path = g_build_filename(here ? here : "/", source, NULL);
    return g_utf8_validate(path, -1, NULL) ? g_steal_pointer(&path)
                                           : g_filename_to_uri(path, NULL, NULL);
}
