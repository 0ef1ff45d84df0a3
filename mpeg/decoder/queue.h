/*
 * Commands, in order, until the application and the files that they need are there. One whose files
 * do not come steps aside after a while, so that it cannot hold up the rest.
 *
 * Times are microseconds on a clock that stands still while there is no signal.
 */
#pragma once

#include "mpeg/decoder/references.h"

typedef void (*CommandFunc)(void *data, const StreamEvent *event, const Resolution *resolution);

typedef struct CommandQueue CommandQueue;

CommandQueue *command_queue_new(const Decoder *decoder, CommandFunc run, void *data);
void command_queue_free(CommandQueue *queue);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CommandQueue, command_queue_free)

/* Steals the event's command. */
void command_queue_add(CommandQueue *queue, StreamEvent *event, gint64 now);

typedef enum {
    APPLICATION_READY,   /* or none is to be started */
    APPLICATION_UNHEARD, /* the PMT lists an AIT that has not come */
    APPLICATION_LOADING,
} ApplicationState;

typedef struct {
    gint64 now;
    Changes changes; /* the decoder's, since the last call */
    ApplicationState application;
    bool is_end; /* of the input: nothing is worth waiting for */
} QueueMoment;

/* Runs what can be run. */
void command_queue_advance(CommandQueue *queue, const QueueMoment *moment);
