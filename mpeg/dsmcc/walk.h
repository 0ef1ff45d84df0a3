/* Builds a tree of files by following the directories of a carousel from its service gateway. */
#pragma once

#include "mpeg/dsmcc/module.h"
#include "mpeg/file-tree.h"
#include "mpeg/warnings.h"

typedef struct {
    guint32 carousel;
    /* NULL if no DII lists it at present. */
    Module *(*find_module)(void *data, const BiopLocation *location);
    void *data;
    Warnings *warnings;
    GHashTable *awaited; /* gets the modules that are listed and needed, but incomplete */
    bool is_whole;       /* the outcome */
} Walk;

/* All that can be reached. Entries with unsafe names are left out of a tree that is still whole. */
FileTree *walk_carousel(Walk *walk, const BiopLocation *gateway);
