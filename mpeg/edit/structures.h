/*
 * Files, metadata and event maps that travel outside a carousel: in NCL sections, and in MPEG-2
 * metadata sections (ITU-T H.761 9.3.2, ABNT NBR 15606-2 12.7.2.2).
 */
#pragma once

#include "mpeg/ts/section.h"
#include "mpeg/warnings.h"

typedef struct {
    guint16 pid;
    StructureType type;
    guint8 id;
} StructureName;

typedef struct Structures Structures;

Structures *structures_new(Warnings *warnings);
void structures_free(Structures *structures);

typedef enum {
    STRUCTURES_SAME,
    STRUCTURES_PROGRESSED,
    STRUCTURES_COMPLETED,
} StructuresChange;

StructuresChange structures_push(Structures *structures, const Section *section);
void structures_forget_pid(Structures *structures, guint16 pid);

/* NULL unless the version on air is whole. */
GBytes *structures_find(const Structures *structures, StructureName name);

/* Of StructureName: those that are whole, in order. */
GArray *structures_list(const Structures *structures);

/* The names that the event maps give, by event id. */
GHashTable *structures_events(const Structures *structures);

/* In bytes. The total is an estimate until all that has been heard of is whole. */
void structures_progress(const Structures *structures, guint64 *received, guint64 *total);
