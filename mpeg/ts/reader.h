/*
 * A cursor over untrusted bytes. Reading past the end gives zeros and marks the reader as failed,
 * so a parser reads a whole structure and checks once.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    const guint8 *data;
    size_t size;
    bool failed;
} Reader;

static inline Reader reader_of_bytes(GBytes *bytes)
{
    return (Reader){g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)};
}

/* The next `size` bytes, as a reader of their own. */
static inline Reader reader_take(Reader *reader, size_t size)
{
    if (reader->failed || size > reader->size) {
        *reader = (Reader){reader->data, 0, true};
        return *reader;
    }
    Reader part = {reader->data, size};
    if (size > 0)
        reader->data += size;
    reader->size -= size;
    return part;
}

static inline void reader_skip(Reader *reader, size_t size)
{
    reader_take(reader, size);
}

/* A big-endian number of up to eight bytes. */
static inline guint64 reader_number(Reader *reader, size_t size)
{
    Reader bytes = reader_take(reader, size);
    guint64 value = 0;
    for (size_t i = 0; i < bytes.size; i++)
        value = value << 8 | bytes.data[i];
    return value;
}

static inline guint8 reader_u8(Reader *reader)
{
    return reader_number(reader, 1);
}

static inline guint16 reader_u16(Reader *reader)
{
    return reader_number(reader, 2);
}

static inline guint32 reader_u32(Reader *reader)
{
    return reader_number(reader, 4);
}

/* What follows a length of `length_size` bytes. */
static inline Reader reader_counted(Reader *reader, size_t length_size)
{
    return reader_take(reader, reader_number(reader, length_size));
}

/* What follows four other bits and a length of twelve. */
static inline Reader reader_loop(Reader *reader)
{
    return reader_take(reader, reader_u16(reader) & 0x0FFF);
}

/* The bytes up to the first NUL, as a new string. */
static inline char *reader_dup(Reader reader)
{
    return reader.size ? g_strndup((const char *)reader.data, reader.size) : g_strdup("");
}

/* Takes the next descriptor of a loop. False at its end, or where it is cut short. */
static inline bool reader_next_descriptor(Reader *loop, guint8 *tag, Reader *body)
{
    *tag = reader_u8(loop);
    *body = reader_counted(loop, 1);
    return !loop->failed;
}

static inline bool reader_find_descriptor(Reader loop, guint8 wanted, Reader *body)
{
    for (guint8 tag; reader_next_descriptor(&loop, &tag, body);)
        if (tag == wanted)
            return true;
    return false;
}
