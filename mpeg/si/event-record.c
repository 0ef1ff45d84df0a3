#include "mpeg/si/event-record.h"

#include "mpeg/si/text.h"
#include "mpeg/ts/numbers.h"

static void read_short_event(GVariantDict *record, Reader body)
{
    reader_skip(&body, 3);
    record_take_text(record, "name", text_decode(reader_counted(&body, 1)));
    record_take_text(record, "shortDescription", text_decode(reader_counted(&body, 1)));
}

static void read_content(GVariantDict *record, Reader body)
{
    guint16 bits = reader_u16(&body);
    guint32 nibbles[] = {bits >> 12, bits >> 8 & 0x0F, bits >> 4 & 0x0F, bits & 0x0F};
    if (!body.failed)
        g_variant_dict_insert_value(
            record, "contentDescription",
            g_variant_new_fixed_array(G_VARIANT_TYPE_UINT32, nibbles, G_N_ELEMENTS(nibbles), 4));
}

static void read_copyright(GVariantDict *record, Reader body)
{
    record_read(record, &body, (const Field[]){{32, "copyrightId"}, {0}});
    record_take_text(record, "copyrightInfo", text_decode(body));
}

static void read_audio_component(GVariantDict *record, Reader body)
{
    reader_skip(&body, 5);
    bool has_two = reader_u8(&body) & 0x80;
    record_take_text(record, "audioLanguageCode", text_read_code(&body));
    if (has_two)
        record_take_text(record, "audioLanguageCode2", text_read_code(&body));
}

static void read_data_content(GVariantDict *record, Reader body)
{
    reader_skip(&body, 3);
    reader_counted(&body, 1); /* selector */
    reader_counted(&body, 1); /* components */
    record_take_text(record, "dataContentLanguageCode", text_read_code(&body));
    record_take_text(record, "dataContentText", text_decode(reader_counted(&body, 1)));
}

static void read_linkage(GVariantDict *record, Reader body)
{
    static const Field fields[] = {
        {16, "tsId"}, {16, "networkId"}, {16, "serviceId"}, {8, "type"}, {0}};
    record_read(record, &body, fields);
    g_variant_dict_insert_value(
        record, "data", g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, body.data, body.size, 1));
}

static void read_hyperlink(GVariantDict *record, Reader body)
{
    enum {
        TO_SERVICE = 1,
        TO_EVENT,
        TO_MODULE,
        TO_CONTENT,
        TO_CONTENT_MODULE,
        TO_URL = 7
    };
    static const Field service[] = {{16, "networkId"}, {16, "tsId"}, {16, "serviceId"}, {0}};
    static const Field within_service[][4] = {
        [TO_EVENT] = {{16, "eventId"}},
        [TO_MODULE] = {{16, "eventId"}, {8, "componentTag"}, {16, "moduleId"}},
        [TO_CONTENT] = {{32, "contentId"}},
        [TO_CONTENT_MODULE] = {{32, "contentId"}, {8, "componentTag"}, {16, "moduleId"}},
    };
    record_set_number(record, "type", reader_u8(&body));
    guint8 destination = reader_u8(&body);
    record_set_number(record, "destinationType", destination);
    Reader selector = reader_counted(&body, 1);
    if (destination >= TO_SERVICE && destination <= TO_CONTENT_MODULE) {
        record_read(record, &selector, service);
        record_read(record, &selector, within_service[destination]);
    } else if (destination == TO_URL) {
        record_take_text(record, "url", text_decode_plain(selector));
    }
}

static void read_series(GVariantDict *record, Reader body)
{
    static const Field fields[] = {
        {16, "id"}, {4, "repeatLabel"},    {3, "programPattern"},
        {17},       {12, "episodeNumber"}, {12, "lastEpisodeNumber"},
        {0},
    };
    record_read(record, &body, fields);
    record_take_text(record, "name", text_decode(body));
}

static void read_event_group(GVariantDict *record, Reader body)
{
    enum {
        RELAY_TO_NETWORK = 4,
        MOVED_FROM_NETWORK
    };
    static const Field here[] = {{16, "serviceId"}, {16, "id"}, {0}};
    static const Field elsewhere[] = {
        {16, "networkId"}, {16, "tsId"}, {16, "serviceId"}, {16, "id"}, {0}};
    guint8 head = reader_u8(&body);
    int type = head >> 4, count = head & 0x0F;
    bool crosses = type == RELAY_TO_NETWORK || type == MOVED_FROM_NETWORK;
    GVariantBuilder items = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (int i = 0; body.size > 0 && (i < count || crosses); i++) {
        GVariantDict item = G_VARIANT_DICT_INIT(NULL);
        record_read(&item, &body, i < count ? here : elsewhere);
        g_variant_builder_add_value(&items, g_variant_dict_end(&item));
    }
    record_set_number(record, "type", type);
    g_variant_dict_insert_value(record, "items", g_variant_builder_end(&items));
}

static GVariant *read_access_unit(Reader *body)
{
    guint8 head = reader_u8(body);
    GVariantBuilder components = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (int i = 0; i < (head & 0x0F) && body->size > 0; i++)
        g_variant_builder_add_parsed(&components, "{'tag': <%u>}", (guint32)reader_u8(body));
    return g_variant_new_parsed("{'id': <%u>, 'component': %v}", (guint32)head >> 4,
                                g_variant_builder_end(&components));
}

static void read_component_group(GVariantDict *record, Reader body)
{
    guint8 head = reader_u8(&body);
    GVariantBuilder groups = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (int i = 0; i < (head & 0x0F) && body.size > 0; i++) {
        GVariantDict group = G_VARIANT_DICT_INIT(NULL);
        guint8 group_head = reader_u8(&body);
        record_set_number(&group, "id", group_head >> 4);
        GVariantBuilder units = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
        for (int unit = 0; unit < (group_head & 0x0F) && body.size > 0; unit++)
            g_variant_builder_add_value(&units, read_access_unit(&body));
        g_variant_dict_insert_value(&group, "caUnit", g_variant_builder_end(&units));
        if (head & 0x10)
            record_set_number(&group, "totalBitRate", reader_u8(&body));
        record_take_text(&group, "description", text_decode(reader_counted(&body, 1)));
        g_variant_builder_add_value(&groups, g_variant_dict_end(&group));
    }
    record_set_number(record, "type", head >> 5);
    g_variant_dict_insert_value(record, "items", g_variant_builder_end(&groups));
}

/* Of each of these, the first one counts. */
static const struct {
    guint8 tag;
    void (*read)(GVariantDict *record, Reader body);
    const char *subtable;
} readers[] = {
    {TAG_SHORT_EVENT, read_short_event},
    {TAG_CONTENT, read_content},
    {TAG_COPYRIGHT, read_copyright},
    {TAG_AUDIO_COMPONENT, read_audio_component},
    {TAG_DATA_CONTENT, read_data_content},
    {TAG_LINKAGE, read_linkage, "linkage"},
    {TAG_HYPERLINK, read_hyperlink, "hyperlink"},
    {TAG_SERIES, read_series, "series"},
    {TAG_EVENT_GROUP, read_event_group, "eventGroup"},
    {TAG_COMPONENT_GROUP, read_component_group, "componentGroup"},
};

/* An item with no heading continues the one before it. */
static void append_items(GString *out, Reader items)
{
    while (items.size > 0) {
        g_autofree char *heading = text_decode(reader_counted(&items, 1));
        g_autofree char *item = text_decode(reader_counted(&items, 1));
        if (*heading)
            g_string_append_printf(out, "%s%s: ", out->len ? "\n" : "", heading);
        g_string_append(out, item);
    }
}

/* The text of every part in the first language, and then their items, a line each. */
static void read_extended_events(GVariantDict *record, Reader descriptors)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GString) items = g_string_new(NULL);
    guint64 first_language = 0;
    guint8 tag;
    for (Reader body; reader_next_descriptor(&descriptors, &tag, &body);) {
        reader_skip(&body, 1);
        guint64 language = reader_number(&body, 3);
        if (tag != TAG_EXTENDED_EVENT || (first_language && language != first_language))
            continue;
        first_language = language;
        append_items(items, reader_counted(&body, 1));
        g_autofree char *part = text_decode(reader_counted(&body, 1));
        g_string_append(text, part);
    }
    if (text->len || items->len)
        record_take_text(
            record, "extendedDescription",
            g_strjoin(text->len && items->len ? "\n" : "", text->str, items->str, NULL));
}

static bool announces_application(Reader descriptors)
{
    guint8 tag;
    for (Reader body; reader_next_descriptor(&descriptors, &tag, &body);) {
        guint16 component = tag == TAG_DATA_CONTENT ? reader_u16(&body) : 0;
        if (component >= DATA_COMPONENT_GINGA_CAROUSEL && component <= DATA_COMPONENT_GINGA_LAST)
            return true;
    }
    return false;
}

void event_record_describe(GVariantDict *record, Reader descriptors)
{
    for (size_t i = 0; i < G_N_ELEMENTS(readers); i++) {
        Reader body;
        if (!reader_find_descriptor(descriptors, readers[i].tag, &body))
            continue;
        if (readers[i].subtable) {
            GVariantDict subtable = G_VARIANT_DICT_INIT(NULL);
            readers[i].read(&subtable, body);
            g_variant_dict_insert_value(record, readers[i].subtable, g_variant_dict_end(&subtable));
        } else {
            readers[i].read(record, body);
        }
    }
    read_extended_events(record, descriptors);
    record_set_ratings(record, descriptors);
    g_variant_dict_insert(record, "hasInteractivity", "b", announces_application(descriptors));
}
