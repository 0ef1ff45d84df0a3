/* Editing commands as stream-event descriptors (ITU-T H.761 9.3), in the sections of a table. */
#pragma once

#include "tools/pack/carousel.h"
#include "tools/pack/script.h"

/* The commands of one moment, which a receiver takes together and in order. */
typedef struct {
    gint64 npt; /* in ticks; 0 for at once */
    GPtrArray *bodies;
    bool names_files; /* of the carousel */
} Batch;

Batch batch_begin(gint64 npt);
void batch_clear(Batch *batch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Batch, batch_clear)

/* A file that the step names is referred to if the carousel has it, and otherwise sent inline. */
bool batch_add(Batch *batch, const Step *step, const Script *script, const Carousel *carousel,
               GError **error);

GPtrArray *batch_sections(const Batch *batch, guint16 extension, guint version);
