/* Writes big-endian structures and sections (ISO/IEC 13818-1 2.4.4.10). */
#pragma once

#include "mpeg/ts/numbers.h"
#include "mpeg/ts/reader.h"

enum {
    SECTION_OVERHEAD = 12,
    SECTION_MAX_BODY = SECTION_MAX_SIZE - SECTION_OVERHEAD,
};

void put_number(GByteArray *out, guint64 value, size_t size);
void put_data(GByteArray *out, const void *data, size_t size);
void put_bytes(GByteArray *out, GBytes *bytes);

#define put_u8(out, value) put_number(out, value, 1)
#define put_u16(out, value) put_number(out, value, 2)
#define put_u32(out, value) put_number(out, value, 4)

/* Three reserved bits and a PID. */
void put_pid(GByteArray *out, guint16 pid);

/* A length that is filled in by span_end(). The caller sees to it that the content fits. */
typedef struct {
    size_t start, length_size;
} Span;

Span span_begin(GByteArray *out, size_t length_size);
/* A length of twelve bits, after the four of `flags`. */
Span span_begin_loop(GByteArray *out, guint8 flags);
Span span_begin_descriptor(GByteArray *out, guint8 tag);
void span_end(GByteArray *out, Span span);

#define RESERVED_FLAGS 0xF

typedef struct {
    guint8 table_id;
    guint16 extension;
    guint version; /* wraps by itself */
    guint8 number, last_number;
} SectionHead;

GBytes *section_new(SectionHead head, const GByteArray *body);

/* The short form, with a CRC. */
GBytes *section_new_short(guint8 table_id, const GByteArray *body);

/* An array of GBytes, with `first` in it unless that is NULL. */
GPtrArray *sections_new(GBytes *first);
