/*
 * The current values of a node's properties (H.761 7.2.6). Nothing is copied at the start: a
 * value is looked for in what has been set, then <property>, then the bind's descriptor, the
 * node's own, and the region. Only what is set, listened to or the author's own gets a Property.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* NCL_PROP_CUSTOM for every variable of the settings node. */
NclPropertyId property_id(const Node *node, const char *name);

/* The node's Property of that name, made if need be. */
Property *property_of(Node *node, const char *name);
/* The same, or NULL. A variable's name must be canonical. */
Property *property_existing(const Node *node, const char *name);

/* One of the properties that a group stands for, or the property itself if it is no group. */
Property *property_part(Property *property, int index);

/* Notes a <property> of the node. Of two with one name, the definition's last one counts. */
void property_declare(Node *node, const NclProperty *element);
bool property_is_declared(const Node *node, const char *name);

/*
 * A reserved property at some time. `*origin` is where the value was written, or NULL if nowhere.
 */
NclValue property_find(const Node *node, NclPropertyId id, gint64 time, const NclElement **origin);
/* The same, now. */
NclValue property_value(const Node *node, NclPropertyId id);

/* Whether it and every composite and nested document round it are visible. */
bool node_is_visible(const Node *node);

/* Any property as a document would write it; NULL if it has no value. */
char *property_text(Node *node, const char *name);

/* Stores a value with no transition. `text` is how it was written, and may be NULL. */
void property_store(Property *property, NclValue value, const char *text);

/* Undoes that, so that what is written counts again. */
void property_forget(Property *property);

/* Gives all of a shared object's properties to another of its nodes. */
void properties_hand_over(Node *owner, Node *successor);

/* The node's own descriptor, with a descriptor switch resolved as of now. */
const NclElement *property_own_descriptor(const Node *node);

/* The region that an object's descriptors give it, or NULL. */
const NclRegion *property_region(const Node *node);

void properties_free(Node *node);

/* For Presentation.properties. */
guint property_hash(const void *property);
gboolean property_equal(const void *left, const void *right);
