/* What the descriptors of an EIT say about one programme (ABNT NBR 15603-2 8.3). */
#pragma once

#include "mpeg/si/record.h"

void event_record_describe(GVariantDict *record, Reader descriptors);
