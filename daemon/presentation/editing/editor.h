/*
 * Applies an edit to a presented document in three steps: disconnect all that points into what
 * changes; change the document; then build what is new and connect again.
 */
#pragma once

#include "daemon/ncl/edit.h"
#include "daemon/presentation/host/host.h"

typedef enum {
    EDITING_STARTS_PORTS = 1 << 0, /* new ports of running contexts */
    EDITING_KEEPS_VALUES = 1 << 1, /* a changed <property> leaves the current value alone */
} EditingFlags;

/* Within a cascade, which is left to run the links that this triggers. */
void editor_apply(Presentation *presentation, NclEdit *edit, EditingFlags flags);
