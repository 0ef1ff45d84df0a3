/*
 * What goes over the WebSocket between the server and a device. docs/devices.md describes it.
 *
 * A device sends text: words, percent-encoded, with a space between. The server sends binary
 * messages: a kind, a random tag and a body. The device answers each with "got TAG", which it
 * cannot do without having read it, so the server knows how far behind the device is.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define WIRE_VERSION "1"

enum {
    WIRE_HEADER_BYTES = 5, /* the kind, and a big-endian tag */
    WIRE_MAX_LINE = 16 << 10,
    WIRE_MAX_MESSAGE = 32 << 20,
    /* An active device speaks this often, and is taken to have gone after several times as long. */
    WIRE_KEEPALIVE_SECONDS = 2,
    WIRE_SILENCE_SECONDS = 15,
};

typedef enum {
    MESSAGE_WORDS = 'W',
    MESSAGE_PICTURE = 'P',
    MESSAGE_SOUND = 'S',
    MESSAGE_COMMANDS = 'O',
} MessageKind;

char *wire_join_words(const char *const *words);
/* NULL unless there is a word, and all are UTF-8. */
GStrv wire_split_words(const char *line, size_t length);

/* An a(suv), as little-endian GVariant. */
GBytes *wire_write_commands(GVariant *commands);
/* NULL if they hold what is not plain data, such as a descriptor, or nest too deep. */
GVariant *wire_read_commands(const void *bytes, size_t length);
