/*
 * Works out where an object is on its document's screen. That of a nested document is the box of
 * the object that holds it, so this and properties.c call each other once for each level.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* The receiver's screen, or for a nested document the box of the object that holds it. */
NclBox layout_screen(const App *app);

/* Its lengths count from the parent of its region, whether they come from that or a property. */
NclBox layout_box(const Media *media, gint64 time);

/* One of the six lengths as it works out now, whether or not it was given. */
NclLength layout_measure(const Media *media, NclPropertyId id, NclUnit unit);

/* Plan and zIndex in one number. */
int layout_stacking(const Media *media);

/* The class that is written for it; see device_class_of(). */
int layout_device_class(const Media *media);

/* Warns if its region overflows. */
void layout_check_region(const Media *media);
