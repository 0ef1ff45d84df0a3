/*
 * The channel's folder. Each version of a carousel that is needed gets a subfolder, an edition,
 * whose files never change. A version that only adds files goes into the edition before it.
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
} Edition;

typedef struct Store Store;

Store *store_new(const char *folder, Notes *notes);
void store_free(Store *store);

/* These give NULL, with a note, if the files cannot be written. */
Edition *store_put_carousel(Store *store, const Carousel *carousel);
Edition *store_put_files(Store *store, const FileTree *tree);

/* Adds the files that an edition lacks. */
bool store_extend(Store *store, Edition *edition, const FileTree *tree);

/* Removes the editions that nothing uses, and the oldest pinned ones beyond the limit. */
void store_sweep(Store *store, const Carousels *carousels);
