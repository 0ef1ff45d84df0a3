/* What the service manager hears: readiness, the watchdog and a status. See sd_notify(3). */
#pragma once

#include <glib.h>

typedef struct Notifier Notifier;

/* Feeds the watchdog, if there is one, from the main loop: a loop that is stuck starves it. */
Notifier *notifier_new(void);
void notifier_ready(Notifier *notifier);

/* Only the last of several that come close together is sent. The text may be anything. */
void notifier_set_status(Notifier *notifier, const char *text);

/* Says that the service is stopping. */
void notifier_free(Notifier *notifier);
