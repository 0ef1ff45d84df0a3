#include "tools/pack/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "common/report.h"
#include "protocol/escape.h"

#define WIPE_LINE "\r\033[K"

enum {
    QUIET_TIME = G_USEC_PER_SEC / 2,
    PER_CENT_A_LINE = 10,
};

Progress progress_begin(const char *verb, const char *file, bool is_long)
{
    return (Progress){verb, file, is_long, g_get_monotonic_time()};
}

void progress_set(Progress *progress, gint64 done, gint64 total)
{
    int per_cent = done < total ? (int)(100 * done / total) : 100;
    progress->is_long |= g_get_monotonic_time() - progress->began > QUIET_TIME;
    if (!progress->is_long || per_cent <= progress->shown)
        return;
    if (isatty(STDERR_FILENO)) {
        g_autoptr(GString) file = g_string_new(NULL);
        roda_append_escaped(file, progress->file);
        fprintf(stderr, WIPE_LINE "%s %s: %d%%", progress->verb, file->str, per_cent);
    } else if (per_cent / PER_CENT_A_LINE > progress->shown / PER_CENT_A_LINE) {
        roda_print_note("%s %s: %d%%", progress->verb, progress->file, per_cent);
    }
    progress->shown = per_cent;
}

void progress_clear(Progress *progress)
{
    if (progress->shown > 0 && isatty(STDERR_FILENO))
        fputs(WIPE_LINE, stderr);
    progress->shown = 0;
}
