/*
 * The modules that share a download id (ISO/IEC 13818-6 7.3).
 *
 * An update may be spread over several DIIs, of which any may be lost. So when one changes, a new
 * epoch begins, and a module counts again only once a DII has listed it in that epoch. Modules of
 * two versions are thus never taken together.
 */
#pragma once

#include "mpeg/dsmcc/module.h"

typedef struct {
    guint16 pid;
    guint32 id;
    guint epoch;
    GHashTable *modules; /* by id */
    guint64 *all_held;
} Download;

Download *download_new(guint16 pid, guint32 id, guint64 *all_held);
void download_free(Download *download);

/* Takes what follows the id in a DII. True if that is news. */
bool download_describe(Download *download, Reader message);

/* The module that a block is for. NULL if there are too many. */
Module *download_ensure_module(Download *download, guint16 id);

/* NULL unless a DII of this epoch has listed it. */
Module *download_find_module(const Download *download, guint16 id);

/* The stream has changed without saying so, and nothing that is held can be trusted. */
void download_distrust(Download *download);

/* Drops the modules that this epoch has not listed, and unless `keep_early` those never listed. */
void download_prune(Download *download, bool keep_early);

void download_progress(const Download *download, guint64 *received, guint64 *total);
