/* Writes editing commands as stream-event descriptors (ITU-T H.761 9.3), in a table's sections. */
#pragma once

#include "mpeg/ts/writer.h"
#include "protocol/edit-commands.h"

enum {
    /* The sequenceNumber of a part has seven bits. */
    COMMAND_MAX_SIZE = 128 * COMMAND_PART_MAX_SIZE
};

/* The commands of one moment, which a receiver takes together and in order. */
typedef struct {
    gint64 npt; /* in ticks; 0 for at once */
    GPtrArray *bodies;
    bool names_files; /* of the carousel */
} Batch;

Batch batch_begin(gint64 npt);
void batch_clear(Batch *batch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Batch, batch_clear)

/* Adds at most COMMAND_MAX_SIZE bytes of parameters. False if the batch outgrows a table. */
bool batch_add(Batch *batch, RodaEditTag tag, Reader payload);

GPtrArray *batch_sections(const Batch *batch, guint16 extension, guint version);
