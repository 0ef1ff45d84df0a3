/* Puts an editing command together from the descriptors that it is split over (ITU-T H.761 9.1). */
#pragma once

#include "mpeg/edit/command.h"
#include "mpeg/warnings.h"

/* Where a stream-event descriptor was found. */
typedef struct {
    guint16 pid, extension;
    guint8 version;
} EventOrigin;

typedef struct {
    guint16 event_id;
    RodaEditTag tag;
    guint8 sequence;
    bool says_more;
    Reader payload;
} Part;

/* False if the private data of a stream event are not part of a command. */
bool part_parse(Part *part, guint16 event_id, Reader private_data);

typedef struct Parts Parts;

Parts *parts_new(Warnings *warnings);
void parts_free(Parts *parts);
void parts_clear(Parts *parts);

/* A whole version of a table has been pushed, so no part can have been lost with it. */
void parts_end_table(Parts *parts, const EventOrigin *origin);

/*
 * `next` is the part after this one in the same table, or NULL. Gives the command if this was its
 * last part, and then sets `payload` to all of it, until the next call.
 */
Command *parts_push(Parts *parts, const EventOrigin *origin, const Part *part, const Part *next,
                    Reader *payload);
