/* Finds the files that a command's {uri, id} pairs or metadata name (ITU-T H.761 9.3.1, 9.3.2). */
#pragma once

#include "mpeg/decoder/decoder.h"

/* A file or folder, and the URI by which the broadcaster knows it. */
typedef struct {
    FileTree *tree;           /* the carousel's, or `pushed` */
    const Carousel *carousel; /* NULL for files from NCL sections */
    char *path;
    char *uri;
} Place;

typedef enum {
    RESOLVED,
    STILL_LOADING,
    NOT_ON_AIR, /* but an update may bring it */
    UNRESOLVABLE,
} ResolutionState;

/* It holds only until the decoder is next given a section. */
typedef struct {
    ResolutionState state;
    char *cause; /* unless it is RESOLVED */
    /* The XML that the command adds: inline or to be pulled, or else in `document`. */
    const char *literal;
    Place document;
    GArray *mounts;   /* of Place */
    FileTree *pushed; /* the files from NCL sections */
} Resolution;

/* `pid` carried the command. Unless `may_wait`, a carousel's last version serves for the next. */
Resolution *references_resolve(const Decoder *decoder, const Command *command, guint16 pid,
                               bool may_wait);

/* The files of one metadata structure. Where some are missing, `pushed` has the others. */
Resolution *references_resolve_metadata(const Decoder *decoder, StructureName name);

void resolution_free(Resolution *resolution);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Resolution, resolution_free)
