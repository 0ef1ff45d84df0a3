/* A whole receiver that this process starts, owns and ends: a formatter and, if need be, a bus. */
#pragma once

#include "clients/cli/command.h"
#include "protocol/bus/bus.h"

typedef struct Receiver Receiver;

/* `signals` are Formatter1's; they are subscribed to before anything can be presented. */
Receiver *receiver_new(const Command *command, const RodaSignal *signals, void *data);

/*
 * Starts it, and runs the main context until it takes calls. Returns NULL if it could not be
 * started or was asked to stop first. From here until receiver_free(), SIGINT, SIGTERM and SIGHUP
 * stop the receiver and not this process.
 */
RodaProxy *receiver_start(Receiver *receiver);

/* For another of the started formatter's objects or interfaces, with no signals. */
RodaProxy *receiver_proxy(const Receiver *receiver, const char *path,
                          const RodaInterface *interface);

/* Prints its address, if the bus is a private one or this is to be done `always`. */
void receiver_announce(const Receiver *receiver, bool always);

/* Asks it to end. It is killed if it does not, though later while it is still being heard from. */
void receiver_stop(Receiver *receiver);
void receiver_heard(Receiver *receiver);

bool receiver_is_stopping(const Receiver *receiver);
bool receiver_was_interrupted(const Receiver *receiver);

/*
 * Runs the main context until the formatter has ended, for whatever reason, and its last signal
 * is handled. Fails, having said why, unless it ended well.
 */
bool receiver_wait(Receiver *receiver);

/* Leaves no process behind. */
void receiver_free(Receiver *receiver);
