/*
 * The applications that a service's AITs signal, and their documents in the channel's base. The
 * tuner says how things should be; each step here brings the base one action nearer to that.
 */
#pragma once

#include "daemon/bases/bases.h"

/* What a broadcast may act on. It outlives whatever is given it. */
typedef struct {
    Bases *bases;
    EditOrigin origin;
    const char *folder;
} ChannelRights;

/* Whether that is the absolute path of something in the channel's folder; if not, why. */
bool channel_rights_cover(const ChannelRights *rights, const char *path, GError **error);

typedef struct Applications Applications;

/* `stepped` comes when a step that had to wait is over, perhaps from inside a presentation. */
Applications *applications_new(const ChannelRights *rights, void (*stepped)(void *data),
                               void *data);
/* Their documents stay as they are. */
void applications_free(Applications *applications);

/* The aa{sv} of Channel1.SetApplications. A list with a fault changes nothing. */
bool applications_set(Applications *applications, GVariant *list, GError **error);

/* Does all that it can at once. Returns whether all is done; otherwise `stepped` follows. */
bool applications_step(Applications *applications);

/* Whether one that is to be added has yet to arrive whole. */
bool applications_are_arriving(const Applications *applications);

/* The `applications` of Formatter1.GetChannel. Floating. */
GVariant *applications_describe(const Applications *applications);
