/* The life of a program that serves one formatter, and ends when that does. */
#pragma once

#include "protocol/bus/bus.h"

typedef struct {
    char *address;   /* of the bus; the session's unless given */
    gboolean system; /* the system bus instead */
    int ready_fd;    /* written to and closed once the program is at work; -1 for none */

    RodaBus *bus;
    char *formatter; /* its unique name */
    RodaProxy *names;
    bool is_over;
    int status;
} Attachment;

void attachment_clear(Attachment *attachment);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Attachment, attachment_clear)

/* Reads the program's `entries`, and the three options above. Says why if it fails. */
bool attachment_parse(Attachment *attachment, const GOptionEntry *entries, char **argv);

/* Finds the formatter. No thread is started, so the program can still confine itself. */
bool attachment_open(Attachment *attachment, GError **error);

/* One of the interfaces of the formatter's own object. */
RodaProxy *attachment_proxy(const Attachment *attachment, const RodaInterface *interface,
                            const RodaSignal *signals, void *data);

void attachment_note_ready(Attachment *attachment);

/* The first status stands. */
void attachment_end(Attachment *attachment, int status);

/* Until it is ended, or signalled, or the formatter goes. Returns the exit status. */
int attachment_run(Attachment *attachment);
