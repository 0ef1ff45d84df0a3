/* Ids in object paths, escaped as GDBus escapes them and as sd_bus_path_decode() reads them. */
#include "protocol/bus/bus.h"

char *roda_object_path_below(const char *parent, const char *id)
{
    GString *path = g_string_new(parent);
    g_string_append(path, *id ? "/" : "/_");
    for (; *id; id++) {
        if (g_ascii_isalnum(*id))
            g_string_append_c(path, *id);
        else
            g_string_append_printf(path, "_%02x", (guchar)*id);
    }
    return g_string_free(path, FALSE);
}

char *roda_object_path_of_base(const char *base)
{
    return roda_object_path_below(RODA_FORMATTER_PATH "/base", base);
}

char *roda_object_path_of_document(const char *base, const char *document)
{
    g_autofree char *parent = roda_object_path_of_base(base);
    return roda_object_path_below(parent, document);
}
