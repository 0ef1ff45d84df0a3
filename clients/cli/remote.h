/* A connection to a receiver that some other command started, and the verbs that act on it. */
#pragma once

#include "clients/cli/command.h"
#include "protocol/bus/bus.h"

typedef struct {
    char *address;
    RodaBus *bus;
    char *owner; /* the formatter's unique name */
    RodaProxy *formatter;
} Remote;

/*
 * The address may also be "system" or "session". With none, looks on the session bus, then for the
 * user's one private bus, and then on the system bus. It never starts a service.
 */
bool remote_open(Remote *remote, const char *address, GError **error);

void remote_clear(Remote *remote);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Remote, remote_clear)

/* The verbs key, pointer, shot, edit and quit. */
bool verb_act(const Command *command, GError **error);
