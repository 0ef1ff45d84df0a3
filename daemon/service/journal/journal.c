#include "daemon/service/journal/journal.h"

#include <errno.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

/* Otherwise every entry would name this file as its source. */
#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include "daemon/service/journal/log-limits.h"
#include "daemon/service/journal/log-relay.h"
#include "protocol/escape.h"

enum {
    MAX_FIELDS = 9,
    MAX_WAITING_ENTRIES = 4096,
    MAX_KNOWN_OBJECTS = 4096,
    SUMMARY_DELAY_MS = 2000,
};

static struct {
    GMutex lock;
    GThreadPool *writer;
    LogLimits *limits;
    /* Of the last player of each object, which a report may be about after its process has gone. */
    GHashTable *players;
    guint summary_timer;
} journal;

static int priority_of(const char *level)
{
    static const struct {
        const char *level;
        int priority;
    } priorities[] = {{"error", LOG_ERR}, {"warning", LOG_WARNING}, {"note", LOG_NOTICE}};
    for (size_t i = 0; i < G_N_ELEMENTS(priorities); i++)
        if (g_strcmp0(level, priorities[i].level) == 0)
            return priorities[i].priority;
    return LOG_INFO;
}

static void send_entry(void *entry, void *unused)
{
    g_autoptr(GPtrArray) fields = entry;
    struct iovec vectors[MAX_FIELDS];
    for (guint i = 0; i < fields->len; i++)
        vectors[i] = (struct iovec){fields->pdata[i], strlen(fields->pdata[i])};
    sd_journal_sendv(vectors, (int)fields->len);
}

static void add_field(GPtrArray *fields, const char *name, const char *value)
{
    if (!value)
        return;
    GString *field = g_string_append_c(g_string_new(name), '=');
    roda_append_escaped(field, value);
    g_ptr_array_add(fields, g_string_free(field, FALSE));
}

static GPtrArray *entry_new(const LogSource *source, const char *level, const char *line)
{
    GPtrArray *fields = g_ptr_array_new_full(MAX_FIELDS, g_free);
    add_field(fields, "MESSAGE", line);
    g_ptr_array_add(fields, g_strdup_printf("PRIORITY=%d", priority_of(level)));
    add_field(fields, "SYSLOG_IDENTIFIER",
              source->program ? source->program : program_invocation_short_name);
    add_field(fields, "RODA_LEVEL", level);
    add_field(fields, "RODA_DOCUMENT", source->about.document);
    add_field(fields, "RODA_OBJECT", source->about.object);
    add_field(fields, "RODA_PLAYER", source->about.player);
    if (source->about.pid > 0)
        g_ptr_array_add(fields, g_strdup_printf("RODA_PID=%d", source->about.pid));
    return fields;
}

static bool has_room(void)
{
    return g_thread_pool_unprocessed(journal.writer) < MAX_WAITING_ENTRIES;
}

static bool summarise(const LogSource *source, guint64 dropped)
{
    if (!has_room())
        return false;
    g_autofree char *line = g_strdup_printf(
        "%s: warning: %" G_GUINT64_FORMAT " messages came too fast, and were dropped",
        source->about.object ? source->about.object : program_invocation_short_name, dropped);
    GPtrArray *fields = entry_new(source, "warning", line);
    g_ptr_array_add(fields, g_strdup_printf("RODA_DROPPED=%" G_GUINT64_FORMAT, dropped));
    g_thread_pool_push(journal.writer, fields, NULL);
    return true;
}

static void on_summary_due(void *unused)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&journal.lock);
    journal.summary_timer = 0;
    log_limits_summarise(journal.limits, summarise);
}

static char *key_of_object(const RodaAbout *about)
{
    return about->document && about->object
               ? g_strconcat(about->document, "\n", about->object, NULL)
               : NULL;
}

void journal_write(const RodaAbout *about, const char *program, const char *level, const char *line)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&journal.lock);
    if (!journal.writer)
        return;
    LogSource source = {*about, program};
    g_autofree char *key = about->player ? NULL : key_of_object(about);
    if (key)
        source.about.player = g_hash_table_lookup(journal.players, key);

    if (log_limits_admit(journal.limits, &source, g_get_monotonic_time(), has_room()))
        g_thread_pool_push(journal.writer, entry_new(&source, level, line), NULL);
    else if (!journal.summary_timer)
        journal.summary_timer = g_timeout_add_once(SUMMARY_DELAY_MS, on_summary_due, NULL);
}

static void write_own(const RodaAbout *about, const char *level, const char *line)
{
    journal_write(about, NULL, level, line);
}

static void attribute(const RodaAbout *about)
{
    log_relay_attribute(about);
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&journal.lock);
    if (g_hash_table_size(journal.players) >= MAX_KNOWN_OBJECTS)
        g_hash_table_remove_all(journal.players);
    char *key = key_of_object(about);
    if (key)
        g_hash_table_replace(journal.players, key, g_strdup(about->player));
}

/* The variable is inherited, so it counts only if it describes this very stream. */
static bool stderr_is_journal(void)
{
    struct stat stream;
    if (fstat(STDERR_FILENO, &stream) < 0)
        return false;
    g_autofree char *identity = g_strdup_printf("%" G_GUINT64_FORMAT ":%" G_GUINT64_FORMAT,
                                                (guint64)stream.st_dev, (guint64)stream.st_ino);
    return g_strcmp0(g_getenv("JOURNAL_STREAM"), identity) == 0;
}

void journal_open(void)
{
    static const RodaReportSink sink = {write_own, log_relay_add, attribute};
    if (!stderr_is_journal())
        return;
    journal.writer = g_thread_pool_new(send_entry, NULL, 1, FALSE, NULL);
    journal.limits = log_limits_new();
    journal.players = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    roda_report_set_sink(&sink);
}

void journal_close(void)
{
    if (!journal.writer)
        return;
    log_relay_finish();
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&journal.lock);
    g_clear_handle_id(&journal.summary_timer, g_source_remove);
    log_limits_summarise(journal.limits, summarise);
    g_thread_pool_free(g_steal_pointer(&journal.writer), FALSE, TRUE);
    g_clear_pointer(&journal.limits, log_limits_free);
    g_clear_pointer(&journal.players, g_hash_table_unref);
}
