/*
 * The parameters of an editing command as a stream event carries them. The standards give only an
 * example, so this takes what multiplexers write: see docs/broadcast.md.
 */
#pragma once

#include "mpeg/ts/reader.h"
#include "protocol/edit-commands.h"

enum {
    ID_OF_STRUCTURE = 2, /* component tag and structure id */
    ID_OF_OBJECT = 3,    /* carousel, module and object key */
};

/* Inline XML, or a {uri, id} pair. */
typedef struct {
    char *xml;
    char *uri; /* NULL for "null" */
    guint64 id[ID_OF_OBJECT];
    int id_length; /* 0 for "null" */
    bool lacks_id; /* not even "null" was given */
} Reference;

typedef struct {
    RodaEditTag tag;
    GPtrArray *words;   /* the parameters before any reference */
    GArray *references; /* of Reference */
} Command;

/* NULL unless `payload` is a whole command: enough parameters, with quotes and XML closed. */
Command *command_parse(RodaEditTag tag, Reader payload);
void command_free(Command *command);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Command, command_free)

/* Decimal, or hexadecimal after "0x". */
bool command_read_number(const char *text, guint64 *value);

/* "addNode(base, document, null, x-sbtvd://a.xml, 1.1.2)". */
char *command_describe(const Command *command);
