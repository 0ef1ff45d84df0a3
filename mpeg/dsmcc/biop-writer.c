#include "mpeg/dsmcc/biop-writer.h"

#include <string.h>

#define FROM_THE_NETWORK 0x80000000u

enum {
    KEY_SIZE = 4,
    KIND_SIZE = 4,
    BIOP_VERSION = 0x0100,
    TAP_EVENT_USE = 0x000D,
    TAP_DELIVERY_PARAMETERS_USE = 0x0016,
    TAP_OBJECT_USE = 0x0017,
    SELECTOR_MESSAGE = 0x0001,
    BINDING_OBJECT = 1,
    BINDING_CONTEXT = 2,
};

guint32 transaction_of_server(guint version)
{
    return FROM_THE_NETWORK | (version & 0x3FFF) << 16 | (version & 1);
}

guint32 transaction_of_group(guint group, guint version)
{
    return transaction_of_server(version) | (group + 1) << 1;
}

static void put_key(GByteArray *out, guint32 key)
{
    put_u8(out, KEY_SIZE);
    put_number(out, key, KEY_SIZE);
}

static void put_kind(GByteArray *out, BiopKind kind, size_t length_size)
{
    put_number(out, KIND_SIZE, length_size);
    put_data(out, biop_kind_alias(kind), KIND_SIZE);
}

static void put_name(GByteArray *out, const char *name)
{
    put_u8(out, strlen(name) + 1);
    put_data(out, name, strlen(name) + 1);
}

/* A list of one tap, up to its selector, which the caller ends. */
static Span begin_only_tap(GByteArray *out, guint16 use, guint8 component_tag)
{
    put_u8(out, 1);
    put_u16(out, 0);
    put_u16(out, use);
    put_u16(out, component_tag);
    return span_begin(out, 1);
}

void biop_put_reference(GByteArray *out, ObjectReference object, ComponentTags tags)
{
    put_kind(out, object.kind, 4);
    put_u32(out, 1); /* profiles */
    put_u32(out, BIOP_TAG_PROFILE);
    Span profile = span_begin(out, 4);
    put_u8(out, 0); /* big-endian */
    put_u8(out, 2); /* components */

    put_u32(out, BIOP_TAG_OBJECT_LOCATION);
    Span location = span_begin(out, 1);
    put_u32(out, CAROUSEL_ID);
    put_u16(out, object.module);
    put_u16(out, BIOP_VERSION);
    put_key(out, object.key);
    span_end(out, location);

    put_u32(out, BIOP_TAG_CONNECTION_BINDER);
    Span binder = span_begin(out, 1);
    Span selector = begin_only_tap(out, TAP_DELIVERY_PARAMETERS_USE, tags.carousel);
    put_u16(out, SELECTOR_MESSAGE);
    /* Receivers match the identification alone, so an update need not touch every directory. */
    put_u32(out, transaction_of_group(object.module / MODULES_PER_GROUP, 0));
    put_u32(out, DOWNLOAD_TIMEOUT);
    span_end(out, selector);
    span_end(out, binder);
    span_end(out, profile);
}

void biop_put_module_info(GByteArray *out, ComponentTags tags)
{
    put_u32(out, G_MAXUINT32); /* a module may take any time */
    put_u32(out, DOWNLOAD_TIMEOUT);
    put_u32(out, 0); /* minBlockTime */
    span_end(out, begin_only_tap(out, TAP_OBJECT_USE, tags.carousel));
}

/* Takes `info` and `body`. */
static GBytes *message_new(BiopKind kind, guint32 key, GByteArray *info, GByteArray *body)
{
    GByteArray *out = g_byte_array_new();
    put_u32(out, BIOP_MAGIC);
    put_u16(out, BIOP_VERSION);
    put_u16(out, 0); /* big-endian; the only message type */
    Span message = span_begin(out, 4);
    put_key(out, key);
    put_kind(out, kind, 4);
    put_u16(out, info->len);
    put_data(out, info->data, info->len);
    put_u8(out, 0); /* service contexts */
    put_u32(out, body->len);
    put_data(out, body->data, body->len);
    span_end(out, message);
    g_byte_array_unref(info);
    g_byte_array_unref(body);
    return g_byte_array_free_to_bytes(out);
}

GBytes *biop_file(guint32 key, GBytes *content)
{
    GByteArray *info = g_byte_array_new(), *body = g_byte_array_new();
    put_number(info, g_bytes_get_size(content), 8);
    put_u32(body, g_bytes_get_size(content));
    put_bytes(body, content);
    return message_new(BIOP_FILE, key, info, body);
}

GBytes *biop_directory(ObjectReference directory, const GArray *bindings, ComponentTags tags)
{
    GByteArray *body = g_byte_array_new();
    put_u16(body, bindings->len);
    for (guint i = 0; i < bindings->len; i++) {
        const Binding *binding = &g_array_index(bindings, Binding, i);
        BiopKind kind = binding->object.kind;
        put_u8(body, 1); /* components of the name */
        put_name(body, binding->name);
        put_kind(body, kind, 1);
        put_u8(body, kind == BIOP_DIRECTORY ? BINDING_CONTEXT : BINDING_OBJECT);
        biop_put_reference(body, binding->object, tags);
        Span info = span_begin(body, 2);
        if (kind == BIOP_FILE)
            put_number(body, binding->size, 8);
        span_end(body, info);
    }
    return message_new(directory.kind, directory.key, g_byte_array_new(), body);
}

GBytes *biop_editing_event(guint32 key, ComponentTags tags)
{
    GByteArray *info = g_byte_array_new(), *body = g_byte_array_new();
    put_u8(info, 0);        /* no description */
    put_number(info, 0, 8); /* nor duration */
    put_number(info, 1, 3); /* no audio, no video, one stream of data */
    put_u16(info, 1);
    put_name(info, EDITING_EVENT_NAME);

    span_end(body, begin_only_tap(body, TAP_EVENT_USE, tags.events));
    put_u8(body, 1);
    put_u16(body, EDITING_EVENT_ID);
    return message_new(BIOP_STREAM_EVENT, key, info, body);
}
