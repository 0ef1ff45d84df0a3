/* tv.roda.Formatter1: the receiver as a bus object, beside which it serves the other interfaces. */
#pragma once

#include "daemon/receiver/receiver.h"

typedef struct {
    int width, height;
    bool headless;
    char *const *settings; /* NAME=VALUE; may be NULL */
    /* The receiver should end, with this exit status. Free it later, not from here. */
    void (*finished)(void *data, int status);
    void *data;
    /* A base, or what is presented, may have changed. It comes often, and may only read. */
    void (*changed)(void *data); /* may be NULL */
} FormatterSpec;

typedef struct Formatter Formatter;

/* Starts the compositor at once, so that it loads while the bus is being reached. */
Formatter *formatter_new(const FormatterSpec *spec, GError **error);
void formatter_serve(Formatter *formatter, RodaBus *bus);
Receiver *formatter_receiver(const Formatter *formatter);
void formatter_free(Formatter *formatter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Formatter, formatter_free)
