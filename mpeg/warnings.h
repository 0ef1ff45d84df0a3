/* Complaints about a broadcast. It repeats itself for ever, so each is passed on only once. */
#pragma once

#include <glib.h>

typedef struct Notes Notes;

Notes *notes_new(void (*tell)(void *data, const char *message), void *data);
void notes_free(Notes *notes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Notes, notes_free)

void notes_add(Notes *notes, const char *format, ...) G_GNUC_PRINTF(2, 3);
