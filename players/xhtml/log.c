#include "players/xhtml/log.h"

#include "common/report.h"

enum {
    MAX_LINES = 500,
    MAX_LINE_BYTES = 1000,
};

void page_log(PageLog *log, const char *level, const char *format, ...)
{
    if (log->lines == MAX_LINES)
        return;
    char line[MAX_LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    const char *name = roda_object_request(log->object)->name;
    const char *subject = *name ? name : NULL;
    roda_report(subject, level, "%s", line);
    if (++log->lines == MAX_LINES)
        roda_report(subject, "note", "no more is logged for this page");
}
