/*
 * The channel's folder. Each version of a carousel that is needed gets a subfolder, a snapshot,
 * whose files never change. A version that only adds files goes into the snapshot before it.
 */
#pragma once

#include "mpeg/dsmcc/carousel.h"

typedef struct {
    char *path;
    int users;      /* applications that run from it */
    bool is_pinned; /* a command has named it, so nobody knows who uses it */

    guint64 size;
    FileTree *tree; /* what it holds, while it is the latest of its carousel; else NULL */
    guint16 pid;
    guint32 carousel;
} Snapshot;

typedef struct Store Store;

Store *store_new(const char *folder, Warnings *warnings);
void store_free(Store *store);

/* These give NULL, with a warning, if the files cannot be written. */
Snapshot *store_put_carousel(Store *store, const Carousel *carousel);
Snapshot *store_put_files(Store *store, const FileTree *tree);

/* Adds the files that a snapshot lacks. */
bool store_extend(Store *store, Snapshot *snapshot, const FileTree *tree);

/* Removes the snapshots that nothing uses, and the oldest pinned ones beyond the limit. */
void store_sweep(Store *store, const Carousels *carousels);
