#include "tools/pack/application.h"

#include <stdlib.h>
#include <string.h>

#include "common/report.h"
#include "daemon/ncl/files.h"
#include "daemon/ncl/loader.h"
#include "daemon/ncl/root.h"
#include "mpeg/ts/crc.h"
#include "tools/pack/fault.h"
#include "tools/pack/folder.h"

enum {
    LAST_UNSIGNED_ID = 0x3FFF,
    MAX_ENTRY_LENGTH = DESCRIPTOR_MAX_BODY - 3,
};

static char *find_entry(const Options *options)
{
    if (!options->entry) {
        g_autofree char *found = ncl_find_main_document(options->folder, NULL);
        return found ? g_path_get_basename(found) : NULL;
    }
    /* The shell completes a path from here, not from the folder. */
    g_autofree char *top = g_canonicalize_filename(options->folder, NULL);
    g_autofree char *inside = g_canonicalize_filename(options->entry, top);
    g_autofree char *from_here = g_canonicalize_filename(options->entry, NULL);
    return g_strdup(
        folder_part_below(top, g_file_test(inside, G_FILE_TEST_EXISTS) ? inside : from_here));
}

static void warn_of_faults(const char *folder, const char *entry)
{
    g_autofree char *name = g_build_filename(folder, entry, NULL);
    g_autofree char *top = g_canonicalize_filename(folder, NULL);
    g_autofree char *path = g_build_filename(top, entry, NULL);
    g_autofree char *uri = g_filename_to_uri(path, NULL, NULL);
    g_autoptr(NclDiagnostics) diagnostics = ncl_diagnostics_new(false, 1);
    g_autoptr(NclDocument) document = ncl_load(uri, name, &(NclLoadSpec){0}, diagnostics);
    if (!document) {
        roda_report(name, "warning", "a receiver will refuse this; `roda check` says why");
        return;
    }
    g_autofree char *root_uri = ncl_application_root(document, NULL);
    g_autofree char *root = ncl_uri_to_path(root_uri);
    if (root && !folder_part_below(top, root))
        roda_report(name, "warning",
                    "it names files outside the folder, which are left out; pack %s with --entry",
                    root);
}

bool application_find(Application *application, const Options *options, const Carousel *carousel,
                      GError **error)
{
    /* By its name, so that another application gets another store in the receiver. */
    guint32 digest = mpeg_crc((const guint8 *)options->name, strlen(options->name));
    *application = (Application){1 + digest % LAST_UNSIGNED_ID, options->name, find_entry(options)};
    const char *entry = application->entry;
    if (!entry && !options->entry)
        return fail(error, "%s has no main.ncl, nor just one other application; give --entry",
                    options->folder);
    if (!entry || !carousel_find_file(carousel, entry, NULL))
        return fail(error, "%s is not among the files packed from %s",
                    options->entry ? options->entry : entry, options->folder);
    if (strlen(entry) > MAX_ENTRY_LENGTH)
        return fail(error, "the AIT has room for %d bytes of the path %s", MAX_ENTRY_LENGTH, entry);
    warn_of_faults(options->folder, entry);
    return true;
}

void application_clear(Application *application)
{
    g_free(application->entry);
}
