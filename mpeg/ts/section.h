/*
 * Sections (ISO/IEC 13818-1 2.4.4), put together from the packets of one PID, and tables, put
 * together from sections. Only what passes its CRC comes out.
 */
#pragma once

#include "mpeg/ts/packet.h"

typedef struct {
    guint16 pid;
    guint8 table_id;
    /* These are 0 in the short form. */
    guint16 extension;
    guint8 version, number, last_number;
    guint8 fragment; /* the two bits before the version, which only metadata sections use */
    guint32 crc;
    guint32 losses; /* how often something has been lost on this PID so far */
    Reader body;    /* between the header and the CRC */
} Section;

typedef enum {
    SECTION_GOOD,
    SECTION_UNUSED, /* not yet applicable, or of a short form that we do not know */
    SECTION_DAMAGED,
} SectionVerdict;

/* Sections that were read with no packets around them have this in place of a PID. */
enum {
    PID_UNKNOWN = PID_NULL
};

/* The size of the section that starts with these three bytes. */
static inline size_t section_size(const guint8 *header)
{
    return 3 + ((header[1] & 0x0F) << 8 | header[2]);
}

/* `bytes` is one whole section, which `section` then points into. */
SectionVerdict section_parse(Section *section, guint16 pid, const guint8 *bytes, size_t size);

typedef struct {
    guint64 gaps;    /* breaks in a continuity counter */
    guint64 damaged; /* sections that failed their CRC */
} SectionFaults;

typedef struct SectionAssembler SectionAssembler;
typedef void (*SectionFunc)(void *data, const Section *section);

/* `faults` may be NULL. The assembler must not be freed from `found`. */
SectionAssembler *section_assembler_new(SectionFunc found, void *data, SectionFaults *faults);
void section_assembler_free(SectionAssembler *assembler);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SectionAssembler, section_assembler_free)

void section_assembler_push(SectionAssembler *assembler, const guint8 *packet);

/* The sections of one version of a table. Start it as {0}. */
typedef struct {
    GPtrArray *bodies; /* of GBytes, by section number; NULL where one is missing */
    guint missing;
    guint8 version;
    size_t size;
} Table;

/*
 * True if this section made the table whole. One that differs from what the table holds starts it
 * afresh, even under the same version, as happens where two streams are spliced.
 */
bool table_add(Table *table, const Section *section);

static inline bool table_is_whole(const Table *table)
{
    return table->bodies && table->missing == 0;
}

/* The bodies of a whole table, end to end. */
GBytes *table_join(const Table *table);

void table_clear(Table *table);
