/* Writes a carousel's objects as BIOP messages (ISO/IEC 13818-6 11.3, in DVB's profile). */
#pragma once

#include "mpeg/dsmcc/biop.h"
#include "mpeg/ts/writer.h"

enum {
    CAROUSEL_ID = 1,
    /* So many modules fit in one DownloadInfoIndication. */
    MODULES_PER_GROUP = 100,
    /* A name's length has eight bits, and counts the NUL. */
    BIOP_MAX_NAME_LENGTH = 254,
    BIOP_FILE_OVERHEAD = 44,
    DOWNLOAD_TIMEOUT = 60 * G_USEC_PER_SEC,
};

/* The component tags of the streams that a carousel refers to. */
typedef struct {
    guint8 carousel, events;
} ComponentTags;

typedef struct {
    BiopKind kind;
    guint16 module;
    guint32 key;
} ObjectReference;

typedef struct {
    const char *name;
    ObjectReference object;
    size_t size; /* of a file */
} Binding;

/* That of the DownloadInfoIndication for a group of modules. */
guint32 transaction_of_group(guint group, guint version);
/* That of the DownloadServerInitiate. */
guint32 transaction_of_server(guint version);

void biop_put_reference(GByteArray *out, ObjectReference object, ComponentTags tags);

/* The BIOP::ModuleInfo, up to its userInfo. */
void biop_put_module_info(GByteArray *out, ComponentTags tags);

GBytes *biop_file(guint32 key, GBytes *content);
GBytes *biop_directory(ObjectReference directory, const GArray *bindings, ComponentTags tags);

/* Maps EDITING_EVENT_NAME to EDITING_EVENT_ID (ABNT NBR 15606-2 12.7.2.1). */
GBytes *biop_editing_event(guint32 key, ComponentTags tags);
