#include "players/nclua/script/log.h"

#include <stdbool.h>

#include "common/report.h"
#include "players/nclua/script/utf8.h"

enum {
    BURST_LINES = 2000,
    LINE_USEC = 10000, /* what each line costs of the allowance, which grows back with time */
    MAX_LINE_BYTES = 4096,
    MAX_WARNINGS = 1000,
};

struct Log {
    const char *name;
    GString *unfinished;
    GHashTable *warnings;
    gint64 paid_until;
    bool dropping;
};

Log *log_new(const char *name)
{
    Log *log = g_new(Log, 1);
    *log = (Log){*name ? name : NULL, g_string_new(NULL),
                 g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    return log;
}

void log_free(Log *log)
{
    if (!log)
        return;
    if (log->unfinished->len)
        log_write(log, "\n", 1);
    g_string_free(log->unfinished, TRUE);
    g_hash_table_unref(log->warnings);
    g_free(log);
}

static bool admit(Log *log)
{
    gint64 now = g_get_monotonic_time();
    log->paid_until = MAX(log->paid_until, now);
    gint64 owed = (log->paid_until - now) / LINE_USEC;
    bool was_dropping = log->dropping;
    log->dropping = owed >= (was_dropping ? BURST_LINES / 2 : BURST_LINES);
    if (!log->dropping)
        log->paid_until += LINE_USEC;
    else if (!was_dropping)
        roda_report(log->name, "warning", "too many messages: the next ones are dropped");
    return !log->dropping;
}

void log_line(Log *log, const char *level, const char *format, ...)
{
    if (!admit(log))
        return;
    char bytes[MAX_LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(bytes, sizeof bytes, format, arguments);
    va_end(arguments);
    g_autofree char *text = utf8_from_script(bytes, sizeof bytes);
    roda_report(log->name, level, "%s", g_strdelimit(text, "\t", ' '));
}

void log_warn_once(Log *log, const char *message)
{
    if (g_hash_table_size(log->warnings) < MAX_WARNINGS &&
        g_hash_table_add(log->warnings, g_strndup(message, MAX_LINE_BYTES)))
        log_line(log, "warning", "%s", message);
}

void log_write(Log *log, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] == '\n') {
            log_line(log, "print", "%s", log->unfinished->str);
            g_string_truncate(log->unfinished, 0);
        } else if (bytes[i] && bytes[i] != '\r' && log->unfinished->len < MAX_LINE_BYTES) {
            g_string_append_c(log->unfinished, bytes[i]);
        }
    }
}
