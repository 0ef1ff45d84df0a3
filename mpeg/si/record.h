/* Service information travels as records: a{sv} with the field names of ABNT NBR 15606-2 10.3.3. */
#pragma once

#include "mpeg/ts/reader.h"

#define RECORD_LIST_TYPE G_VARIANT_TYPE("aa{sv}")

/* A list of these ends with {0}, on a byte boundary. A field with no name is passed over. */
typedef struct {
    int bits;
    const char *name;
} Field;

/* Takes the fields as numbers. Those that are cut short are left out. */
void record_read(GVariantDict *record, Reader *reader, const Field *fields);

void record_set_number(GVariantDict *record, const char *name, guint32 value);

/* Frees `text`. */
void record_take_text(GVariantDict *record, const char *name, char *text);

/* Sets "ratings", by country, if the loop has a parental rating descriptor. */
void record_set_ratings(GVariantDict *record, Reader descriptors);
