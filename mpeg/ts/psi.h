/* The PAT and the PMT (ISO/IEC 13818-1 2.4.4). */
#pragma once

#include "mpeg/ts/section.h"

typedef struct {
    guint16 program; /* 0 names the NIT */
    guint16 pid;
} PatEntry;

/* Takes the next entry from the body of a PAT section. */
bool pat_next(Reader *body, PatEntry *entry);

typedef enum {
    STREAM_OTHER,
    STREAM_VIDEO,
    STREAM_AUDIO,
    STREAM_TEXT,
    STREAM_SECTIONS,
} StreamKind;

typedef struct {
    guint16 pid;
    guint8 type;
    StreamKind kind;
    int component_tag;  /* -1 if it has none */
    gint64 carousel_id; /* likewise */
    Reader descriptors;
} PmtStream;

typedef struct {
    guint16 program, pid, pcr_pid;
    guint8 version;
    guint32 crc;
    Reader descriptors;
    GArray *streams; /* of PmtStream */
    GBytes *body;    /* what the readers point into */
} Pmt;

/* NULL if it is malformed. */
Pmt *pmt_parse(const Section *section);
void pmt_free(Pmt *pmt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pmt, pmt_free)

static inline const PmtStream *pmt_stream(const Pmt *pmt, guint index)
{
    return &g_array_index(pmt->streams, PmtStream, index);
}

/* These give NULL if there is no such stream. */
const PmtStream *pmt_find_pid(const Pmt *pmt, guint16 pid);
const PmtStream *pmt_find_component(const Pmt *pmt, int component_tag);
const PmtStream *pmt_find_kind(const Pmt *pmt, StreamKind kind);

/* "video", "audio", "text", "data" or "other". */
const char *stream_kind_name(StreamKind kind);
