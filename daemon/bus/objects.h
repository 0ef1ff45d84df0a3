/* The objects below /tv/roda/Formatter1: bases, documents, presented media and player processes. */
#pragma once

#include "daemon/bus/edits.h"

typedef struct BusObjects BusObjects;

BusObjects *bus_objects_new(RodaBus *bus, const BusEditor *editor);
void bus_objects_free(BusObjects *objects);

/* Something may have changed. This takes constant time; signals follow from the main context. */
void bus_objects_note_change(BusObjects *objects);

/* The same, for when a document has started or ended. */
void bus_objects_note_run(BusObjects *objects);

/* The reply of Formatter1.ListObjects, floating. */
GVariant *bus_objects_list_media(const BusObjects *objects);
