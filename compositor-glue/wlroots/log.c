#include "compositor-glue/wlroots/log.h"

#include <glib.h>
#include <wlr/util/log.h>

#include "common/report.h"

enum {
    MAX_WARNINGS = 50, /* a client can provoke them without end */
};

/* wlroots also logs the errors that it recovers from while it probes, so those wait here. */
static struct {
    bool probing;
    char *last_error;
    int count;
} messages;

G_GNUC_PRINTF(2, 0)
static void handle_log(enum wlr_log_importance importance, const char *format, va_list arguments)
{
    if (importance > WLR_ERROR)
        return;
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    if (messages.probing) {
        g_free(messages.last_error);
        messages.last_error = g_steal_pointer(&text);
    } else if (messages.count < MAX_WARNINGS) {
        messages.count++;
        roda_print_warning("wlroots: %s", text);
    }
}

void wlroots_log_begin_probing(void)
{
    wlr_log_init(WLR_ERROR, handle_log);
    messages.probing = true;
}

void wlroots_log_end_probing(void)
{
    messages.probing = false;
    g_clear_pointer(&messages.last_error, g_free);
}

const char *wlroots_log_last_error(void)
{
    return messages.last_error;
}
