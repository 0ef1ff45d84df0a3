/* Writes modules as the download messages of ISO/IEC 13818-6 clause 7, in sections (clause 9). */
#pragma once

#include "mpeg/dsmcc/biop-writer.h"

typedef struct {
    guint16 id;
    guint8 version;
    guint32 size;
    guint32 original_size; /* 0 unless it is compressed */
    GPtrArray *blocks;     /* of sections */
    bool is_new;           /* since the last cycle was made */
} OutgoingModule;

/* Gives the module its next version. It is compressed if it `may` be and that pays. */
void outgoing_module_set_content(OutgoingModule *module, const GByteArray *content,
                                 bool may_compress);

/* The sections of one cycle. `modules` is in the order of their ids. */
GPtrArray *download_cycle(const GPtrArray *modules, ObjectReference gateway, guint version,
                          ComponentTags tags);
