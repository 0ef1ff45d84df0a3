/*
 * Objects that come and go below an ObjectManager, with read-only properties.
 *
 * The owner does not report changes one by one. It lists the objects of a class afresh, when it
 * chooses and before any of them is read, and the tree signals what differs from the last list.
 */
#pragma once

#include "protocol/bus/bus.h"

typedef struct RodaTree RodaTree;

typedef struct {
    const RodaInterface *interface;
    /* A handler's `data` is a RodaTreeTarget. NULL for an interface with no methods. */
    const RodaMethod *methods;
    /* Lists the class again if it may have changed. */
    void (*refresh)(void *data);
} RodaClass;

/* The object that a method was called on. It lasts until the handler returns. */
typedef struct {
    void *data;
    GVariant *values;
    GVariant *parent_values; /* NULL if its parent is not an object of the tree */
} RodaTreeTarget;

/* A connection has at most one. `classes` ends with NULL. */
RodaTree *roda_tree_new(RodaBus *bus, const char *root, const RodaClass *const *classes,
                        void *data);
void roda_tree_free(RodaTree *tree);

/* `values` is a floating tuple of the interface's properties, in the order of its XML. */
void roda_tree_put(RodaTree *tree, const RodaClass *class, const char *path, GVariant *values);

/* Ends a listing: the objects of the class that were not put in it go. */
void roda_tree_prune(RodaTree *tree, const RodaClass *class);

/* While it is muted, changes are taken in without signals. */
void roda_tree_mute(RodaTree *tree, bool muted);

/* Whether a client that has called GetManagedObjects is still on the bus. */
bool roda_tree_is_followed(const RodaTree *tree);
