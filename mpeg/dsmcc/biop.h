/* The objects of a carousel, and references to them (ISO/IEC 13818-6 11.3, ETSI TR 101 202 4.7). */
#pragma once

#include "mpeg/ts/reader.h"

typedef enum {
    BIOP_OTHER,
    BIOP_FILE,
    BIOP_DIRECTORY,
    BIOP_GATEWAY,
    BIOP_STREAM_EVENT,
} BiopKind;

/* The three letters that stand for any kind but BIOP_OTHER. */
const char *biop_kind_alias(BiopKind kind);

typedef struct {
    BiopKind kind;
    Reader key, info, body;
} BiopObject;

/* Takes the next message of a module. False if it is malformed. */
bool biop_read_object(Reader *module, BiopObject *object);

typedef struct {
    guint32 carousel;
    guint16 module;
    Reader key;
} BiopLocation;

/* Takes an IOR. False if it is malformed, which fails the reader, or points to another service. */
bool biop_read_reference(Reader *reader, BiopLocation *location);

typedef struct {
    Reader name; /* with no final NUL */
    bool is_local;
    BiopLocation location;
} BiopBinding;

/* Takes one of the bindings that follow the count in a directory's body. */
bool biop_read_binding(Reader *body, BiopBinding *binding);

/* Adds the names of a stream event object to `names`, by their ids. */
void biop_read_events(const BiopObject *object, GHashTable *names);
