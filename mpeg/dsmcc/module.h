/*
 * One module of a carousel: its blocks as they come, then the objects in it. Blocks are kept even
 * before a DII has described them, so a receiver that joins in mid-cycle needs only one cycle.
 */
#pragma once

#include "mpeg/dsmcc/biop.h"

/* What a DII says of a module. */
typedef struct {
    guint32 size;
    guint16 block_size;
    guint8 version;
} ModuleDescription;

typedef struct {
    GHashTable *blocks; /* by number; NULL if there is none yet */
    guint8 version;
} BlockSet;

typedef struct {
    bool is_described;
    ModuleDescription description;
    guint epoch;      /* the last one in which a DII listed it; see download.h */
    guint32 received; /* bytes of the described version */
    BlockSet described, early;

    /* Set by module_open(): the first two, or the last. */
    GBytes *content;
    GHashTable *objects;
    const char *fault;

    guint64 held, *all_held; /* bytes of memory: its own, and a total that it adds them to */
} Module;

Module *module_new(guint64 *all_held);
void module_free(Module *module);

/* Forgets its blocks and objects, but not its description. */
void module_empty(Module *module);

bool module_is_described_as(const Module *module, const ModuleDescription *description);
void module_describe(Module *module, const ModuleDescription *description);

typedef enum {
    BLOCK_IGNORED,
    BLOCK_KEPT,
    BLOCK_CONFLICTS, /* the same block of the same version was different before */
} BlockOutcome;

BlockOutcome module_add_block(Module *module, guint8 version, guint16 number, Reader data);

static inline bool module_is_complete(const Module *module)
{
    return module->is_described && module->received == module->description.size;
}

/* Decompresses a complete module and lists its objects, once. If false, `fault` says why. */
bool module_open(Module *module);

/* In an open module. NULL if there is no such object. */
const BiopObject *module_find(const Module *module, Reader key);
