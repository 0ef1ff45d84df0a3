#include "daemon/service/notifier.h"

#include <systemd/sd-daemon.h>

#include "protocol/escape.h"

enum {
    MEALS_PER_PERIOD = 3,
    STATUS_DELAY_MS = 100,
    /* The manager drops a message that is longer than a page. */
    MAX_STATUS_BYTES = 500,
};

struct Notifier {
    guint watchdog_timer;
    guint status_timer;
    GString *status;
};

static gboolean feed_watchdog(void *unused)
{
    sd_notify(0, "WATCHDOG=1");
    return G_SOURCE_CONTINUE;
}

Notifier *notifier_new(void)
{
    Notifier *notifier = g_new0(Notifier, 1);
    notifier->status = g_string_new(NULL);
    uint64_t period;
    if (sd_watchdog_enabled(0, &period) > 0) {
        guint64 milliseconds = period / MEALS_PER_PERIOD / G_TIME_SPAN_MILLISECOND;
        notifier->watchdog_timer =
            g_timeout_add(CLAMP(milliseconds, 1, G_MAXINT), feed_watchdog, NULL);
    }
    return notifier;
}

void notifier_ready(Notifier *notifier)
{
    g_clear_handle_id(&notifier->status_timer, g_source_remove);
    sd_notifyf(0, "READY=1\nSTATUS=%s", notifier->status->str);
}

static void send_status(void *data)
{
    Notifier *notifier = data;
    notifier->status_timer = 0;
    sd_notifyf(0, "STATUS=%s", notifier->status->str);
}

void notifier_set_status(Notifier *notifier, const char *text)
{
    g_autofree char *start = g_strndup(text, MAX_STATUS_BYTES);
    roda_append_escaped(g_string_truncate(notifier->status, 0), start);
    if (!notifier->status_timer)
        notifier->status_timer = g_timeout_add_once(STATUS_DELAY_MS, send_status, notifier);
}

void notifier_free(Notifier *notifier)
{
    if (!notifier)
        return;
    sd_notify(0, "STOPPING=1\nSTATUS=");
    g_clear_handle_id(&notifier->watchdog_timer, g_source_remove);
    g_clear_handle_id(&notifier->status_timer, g_source_remove);
    g_string_free(notifier->status, TRUE);
    g_free(notifier);
}
