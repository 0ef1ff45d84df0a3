/* Runs roda-devices or roda-join beside a receiver, for second screens. */
#pragma once

#include "clients/cli/command.h"

typedef struct DevicesProcess DevicesProcess;

/* The receiver should end. If it has `failed`, the reason has been given. */
typedef void (*DevicesProcessEndFunc)(void *data, bool failed);

/* Whether the command, or else the configuration, asks for one. */
bool devices_process_is_wanted(const Command *command);

/* `bus` is the address of the receiver's. */
DevicesProcess *devices_process_start(const Command *command, const char *bus,
                                      DevicesProcessEndFunc end, void *data, GError **error);

/* Once it has printed its address, or has joined and caught up. */
bool devices_process_is_ready(const DevicesProcess *devices);

/* These two take NULL. */
GPid devices_process_pid(const DevicesProcess *devices);
void devices_process_free(DevicesProcess *devices);
