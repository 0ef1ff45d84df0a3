/* A metadata structure: the files that are pushed in NCL sections (ABNT NBR 15606-2 12.7.2.2.1). */
#pragma once

#include "mpeg/ts/reader.h"

typedef struct {
    char *uri;         /* with that of its baseData before it */
    int component_tag; /* -1 for the stream of the metadata itself */
    guint8 structure_id;
    bool is_root;
} PushedFile;

/* Whether the root element of this XML is <metadata>. */
bool metadata_is(const char *xml);

/* Of PushedFile. */
GArray *metadata_parse(Reader xml, GError **error);
