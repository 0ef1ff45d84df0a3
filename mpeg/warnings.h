/* Warnings about a broadcast. It repeats itself for ever, so each is passed on only once. */
#pragma once

#include <glib.h>

typedef struct Warnings Warnings;

Warnings *warnings_new(void (*tell)(void *data, const char *message), void *data);
void warnings_free(Warnings *warnings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Warnings, warnings_free)

void warnings_add(Warnings *warnings, const char *format, ...) G_GNUC_PRINTF(2, 3);
