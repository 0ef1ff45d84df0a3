/*
 * All that a broadcast does to its bases, one thing after another: first whatever the signalled
 * applications need, then its editing commands as they come or fall due.
 */
#pragma once

#include "daemon/broadcast/applications.h"
#include "daemon/broadcast/time-bases.h"

typedef struct EditQueue EditQueue;

/* It does nothing until edit_queue_begin(). `progressed` says that it may have become idle. */
EditQueue *edit_queue_new(const ChannelRights *rights, TimeBases *time_bases,
                          void (*progressed)(void *data), void *data);
void edit_queue_free(EditQueue *queue);

void edit_queue_begin(EditQueue *queue);

/* These two answer the call of Channel1 with that name. */
void edit_queue_set_applications(EditQueue *queue, RodaCall *call, GVariant *arguments);
void edit_queue_add(EditQueue *queue, RodaCall *call, GVariant *arguments);

/* A new tuner will take the commands that are still being repeated on the air for new ones. */
void edit_queue_expect_repeats(EditQueue *queue);

/* Whether nothing is left to do now. Commands for a later NPT do not count. */
bool edit_queue_is_idle(const EditQueue *queue);

bool edit_queue_has_had_commands(const EditQueue *queue);

const Applications *edit_queue_applications(const EditQueue *queue);
