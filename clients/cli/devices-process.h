/* Runs roda-devices or roda-join beside a receiver, for second screens. */
#pragma once

#include "clients/cli/command.h"

typedef struct Companion Companion;

/* The receiver should end. If it has `failed`, the reason has been given. */
typedef void (*CompanionEndFunc)(void *data, bool failed);

/* Whether the command, or else the configuration, asks for one. */
bool companion_is_wanted(const Command *command);

/* `bus` is the address of the receiver's. */
Companion *companion_start(const Command *command, const char *bus, CompanionEndFunc end,
                           void *data, GError **error);

/* Once it has printed its address, or has joined and caught up. */
bool companion_is_ready(const Companion *companion);

/* These two take NULL. */
GPid companion_pid(const Companion *companion);
void companion_free(Companion *companion);
