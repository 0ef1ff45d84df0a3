#include "mpeg/dsmcc/biop.h"

#include <string.h>

#include "mpeg/si/text.h"
#include "mpeg/ts/numbers.h"

static const struct {
    const char *alias, *name;
} kinds[] = {
    [BIOP_FILE] = {"fil", "DSM::File"},
    [BIOP_DIRECTORY] = {"dir", "DSM::Directory"},
    [BIOP_GATEWAY] = {"srg", "DSM::ServiceGateway"},
    [BIOP_STREAM_EVENT] = {"ste", "BIOP::StreamEvent"},
};

const char *biop_kind_alias(BiopKind kind)
{
    return kinds[kind].alias;
}

static Reader without_nul(Reader text)
{
    while (text.size > 0 && text.data[text.size - 1] == '\0')
        text.size--;
    return text;
}

static bool is_text(Reader bytes, const char *text)
{
    return bytes.size == strlen(text) && memcmp(bytes.data, text, bytes.size) == 0;
}

static BiopKind kind_named(Reader name)
{
    for (BiopKind kind = BIOP_FILE; kind < G_N_ELEMENTS(kinds); kind++)
        if (is_text(name, kinds[kind].alias) || is_text(name, kinds[kind].name))
            return kind;
    return BIOP_OTHER;
}

bool biop_read_object(Reader *module, BiopObject *object)
{
    if (reader_u32(module) != BIOP_MAGIC)
        return false;
    reader_skip(module, 4); /* version, byte order and type */
    Reader message = reader_counted(module, 4);
    object->key = reader_counted(&message, 1);
    object->kind = kind_named(without_nul(reader_counted(&message, 4)));
    object->info = reader_counted(&message, 2);
    for (int contexts = reader_u8(&message); contexts > 0; contexts--) {
        reader_skip(&message, 4);
        reader_counted(&message, 2);
    }
    object->body = reader_counted(&message, 4);
    if (object->kind == BIOP_FILE)
        object->body = reader_counted(&(Reader){object->body.data, object->body.size}, 4);
    return !message.failed && !object->body.failed;
}

static bool read_profile(Reader profile, BiopLocation *location)
{
    reader_skip(&profile, 1); /* byte order */
    for (int components = reader_u8(&profile); components > 0; components--) {
        guint32 tag = reader_u32(&profile);
        Reader component = reader_counted(&profile, 1);
        if (tag != BIOP_TAG_OBJECT_LOCATION)
            continue;
        location->carousel = reader_u32(&component);
        location->module = reader_u16(&component);
        reader_skip(&component, 2); /* version */
        location->key = reader_counted(&component, 1);
        return !component.failed;
    }
    return false;
}

bool biop_read_reference(Reader *reader, BiopLocation *location)
{
    Reader type = reader_counted(reader, 4);
    reader_skip(reader, -type.size % 4);
    bool found = false;
    for (guint32 profiles = reader_u32(reader); profiles > 0 && !reader->failed; profiles--) {
        guint32 tag = reader_u32(reader);
        Reader profile = reader_counted(reader, 4);
        found = found || (tag == BIOP_TAG_PROFILE && read_profile(profile, location));
    }
    return found && !reader->failed;
}

bool biop_read_binding(Reader *body, BiopBinding *binding)
{
    binding->name = (Reader){0};
    for (int components = reader_u8(body); components > 0; components--) {
        binding->name = without_nul(reader_counted(body, 1));
        reader_counted(body, 1); /* kind */
    }
    reader_skip(body, 1); /* binding type */
    binding->is_local = biop_read_reference(body, &binding->location);
    reader_counted(body, 2); /* object information */
    return !body->failed;
}

/* The standards disagree on the size of the duration that precedes the names. */
static Reader find_event_names(Reader info)
{
    enum {
        LONG_FORM = 11,
        SHORT_FORM = 9
    };
    reader_counted(&info, 1); /* description */
    Reader long_form = info;
    reader_skip(&long_form, LONG_FORM);
    for (int count = reader_u16(&long_form); count > 0 && !long_form.failed; count--)
        reader_counted(&long_form, 1);
    reader_skip(&info, long_form.failed ? SHORT_FORM : LONG_FORM);
    return info;
}

void biop_read_events(const BiopObject *object, GHashTable *names)
{
    Reader info = find_event_names(object->info), body = object->body;
    for (int taps = reader_u8(&body); taps > 0; taps--) {
        reader_skip(&body, 6);
        reader_counted(&body, 1);
    }
    int name_count = reader_u16(&info), id_count = reader_u8(&body);
    for (int i = 0; i < MIN(name_count, id_count); i++) {
        Reader name = reader_counted(&info, 1);
        guint16 id = reader_u16(&body);
        if (!info.failed && !body.failed)
            g_hash_table_insert(names, GUINT_TO_POINTER(id), text_decode_plain(name));
    }
}
