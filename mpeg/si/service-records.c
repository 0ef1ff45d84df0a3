#include "mpeg/si/service-records.h"

#include "mpeg/si/record.h"
#include "mpeg/si/text.h"

enum {
    MOSAIC_MAX_SIDE = 8
};

/* A service's descriptor may be in the SDT or in its PMT. */
static bool find_descriptor(const Multiplex *multiplex, guint16 id, guint8 tag, Reader *body)
{
    const ServiceEntry *entry = multiplex_find_entry(multiplex, id);
    const Service *service = multiplex_find(multiplex, id);
    return (entry && reader_find_descriptor(entry->descriptors, tag, body)) ||
           (service && service->pmt &&
            reader_find_descriptor(service->pmt->descriptors, tag, body));
}

/* `outside` is the key for the countries that it is not meant for, and may be NULL. */
static void set_countries(GVariantDict *record, const Multiplex *multiplex, guint16 id,
                          const char *inside, const char *outside)
{
    Reader body;
    if (!find_descriptor(multiplex, id, TAG_COUNTRY_AVAILABILITY, &body))
        return;
    const char *key = reader_u8(&body) & 0x80 ? inside : outside;
    if (!key)
        return;
    GVariantBuilder countries = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_STRING_ARRAY);
    while (body.size >= 3)
        g_variant_builder_add_value(&countries, g_variant_new_take_string(text_read_code(&body)));
    g_variant_dict_insert_value(record, key, g_variant_builder_end(&countries));
}

GVariant *service_records_channel(const Multiplex *multiplex, guint16 chosen)
{
    GVariantDict channel = G_VARIANT_DICT_INIT(NULL);
    g_variant_dict_insert(&channel, "id", "q", MAX(multiplex->id, 0));
    g_variant_dict_insert(&channel, "service", "q", chosen);
    if (multiplex->channel_number >= 0)
        record_set_number(&channel, "number", multiplex->channel_number);
    const char *name = multiplex->stream_name ? multiplex->stream_name : multiplex->network_name;
    if (name)
        g_variant_dict_insert(&channel, "name", "s", name);
    return g_variant_dict_end(&channel);
}

static const char *codec_of(const PmtStream *stream)
{
    static const char *const by_type[256] = {
        [0x01] = "mpeg-video", [0x02] = "mpeg-video",  [0x03] = "mpeg-audio", [0x04] = "mpeg-audio",
        [0x0F] = "aac-adts",   [0x10] = "mpeg4-video", [0x11] = "aac-latm",   [0x1B] = "h264",
        [0x24] = "h265",       [0x81] = "ac3",         [0x87] = "eac3",
    };
    static const char *const by_descriptor[256] = {
        [TAG_AC3] = "ac3", [TAG_ENHANCED_AC3] = "eac3", [TAG_AAC] = "aac-adts"};
    const char *codec = by_type[stream->type];
    Reader descriptors = stream->descriptors, body;
    for (guint8 tag; !codec && reader_next_descriptor(&descriptors, &tag, &body);)
        codec = by_descriptor[tag];
    return codec;
}

static GVariant *playable_streams(const Pmt *pmt)
{
    GVariantBuilder streams = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (guint i = 0; i < pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(pmt, i);
        if (stream->kind == STREAM_OTHER || stream->kind == STREAM_SECTIONS)
            continue;
        GVariantDict record = G_VARIANT_DICT_INIT(NULL);
        g_variant_dict_insert(&record, "pid", "q", stream->pid);
        g_variant_dict_insert(&record, "kind", "s", stream_kind_name(stream->kind));
        if (stream->component_tag >= 0)
            g_variant_dict_insert(&record, "tag", "y", stream->component_tag);
        if (codec_of(stream))
            g_variant_dict_insert(&record, "codec", "s", codec_of(stream));
        Reader language;
        if (reader_find_descriptor(stream->descriptors, TAG_LANGUAGE, &language))
            record_take_text(&record, "language", text_read_code(&language));
        g_variant_builder_add_value(&streams, g_variant_dict_end(&record));
    }
    return g_variant_builder_end(&streams);
}

static bool carries_descriptors(const Pmt *pmt)
{
    for (guint i = 0; i < pmt->streams->len; i++)
        if (pmt_stream(pmt, i)->type == STREAM_TYPE_DSMCC_DESCRIPTORS ||
            pmt_stream(pmt, i)->type == STREAM_TYPE_DSMCC_ANY)
            return true;
    return false;
}

GVariant *service_records_streams(const Multiplex *multiplex)
{
    GVariantBuilder services = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (guint i = 0; i < multiplex->services->len; i++) {
        const Service *service = multiplex->services->pdata[i];
        GVariantDict record = G_VARIANT_DICT_INIT(NULL);
        g_variant_dict_insert(&record, "id", "q", service->id);
        g_variant_dict_insert(&record, "partial", "b", multiplex_is_one_seg(multiplex, service));
        Reader names;
        if (find_descriptor(multiplex, service->id, TAG_SERVICE, &names)) {
            reader_skip(&names, 1);
            reader_counted(&names, 1);
            record_take_text(&record, "name", text_decode(reader_counted(&names, 1)));
        }
        set_countries(&record, multiplex, service->id, "countries", NULL);
        if (service->pmt) {
            g_variant_dict_insert(&record, "pcr-pid", "q", service->pmt->pcr_pid);
            g_variant_dict_insert_value(&record, "streams", playable_streams(service->pmt));
            if (carries_descriptors(service->pmt))
                g_variant_dict_insert(&record, "descriptors", "b", true);
        }
        g_variant_builder_add_value(&services, g_variant_dict_end(&record));
    }
    return g_variant_builder_end(&services);
}

static GVariant *all_streams(const Pmt *pmt)
{
    GVariantBuilder streams = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (guint i = 0; i < pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(pmt, i);
        GVariantDict record = G_VARIANT_DICT_INIT(NULL);
        record_set_number(&record, "pid", stream->pid);
        record_set_number(&record, "type", stream->type);
        if (stream->component_tag >= 0)
            record_set_number(&record, "componentTag", stream->component_tag);
        Reader region;
        if (reader_find_descriptor(stream->descriptors, TAG_TARGET_REGION, &region) ||
            reader_find_descriptor(pmt->descriptors, TAG_TARGET_REGION, &region)) {
            record_set_number(&record, "regionSpecType", reader_u8(&region));
            g_variant_dict_insert_value(
                &record, "regionSpec",
                g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, region.data, region.size, 1));
        }
        g_variant_builder_add_value(&streams, g_variant_dict_end(&record));
    }
    return g_variant_builder_end(&streams);
}

static GVariant *describe(const Multiplex *multiplex, const Service *service)
{
    GVariantDict record = G_VARIANT_DICT_INIT(NULL);
    record_set_number(&record, "id", service->id);
    g_variant_dict_insert(&record, "isPartialReception", "b",
                          multiplex_is_one_seg(multiplex, service));
    const ServiceEntry *entry = multiplex_find_entry(multiplex, service->id);
    if (entry) {
        record_set_number(&record, "runningStatus", entry->running_status);
        record_set_ratings(&record, entry->descriptors);
    }
    Reader names;
    if (find_descriptor(multiplex, service->id, TAG_SERVICE, &names)) {
        record_set_number(&record, "serviceType", reader_u8(&names));
        record_take_text(&record, "providerName", text_decode(reader_counted(&names, 1)));
        record_take_text(&record, "serviceName", text_decode(reader_counted(&names, 1)));
    }
    set_countries(&record, multiplex, service->id, "availableIn", "unavailableIn");
    if (service->pmt) {
        record_set_ratings(&record, service->pmt->descriptors);
        g_variant_dict_insert_value(&record, "stream", all_streams(service->pmt));
    }
    return g_variant_dict_end(&record);
}

GVariant *service_records_information(const Multiplex *multiplex)
{
    GVariantBuilder records = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    for (guint i = 0; i < multiplex->services->len; i++)
        g_variant_builder_add_value(&records, describe(multiplex, multiplex->services->pdata[i]));
    for (guint i = 0; !multiplex->has_pat && i < multiplex->entries->len; i++) {
        Service listed = {g_array_index(multiplex->entries, ServiceEntry, i).id};
        if (!multiplex_find(multiplex, listed.id))
            g_variant_builder_add_value(&records, describe(multiplex, &listed));
    }
    return g_variant_builder_end(&records);
}

/* One logical cell gives a record to each elementary cell that it covers. */
static void read_logical_cell(Reader *body, GVariant **cells)
{
    static const Field head[] = {{6, "logicalId"}, {7}, {3, "presentationInfo"}, {0}};
    static const Field links[][5] = {
        [1] = {{16, "bouquetId"}},
        [2] = {{16, "networkId"}, {16, "tsId"}, {16, "serviceId"}},
        [3] = {{16, "networkId"}, {16, "tsId"}, {16, "serviceId"}},
        [4] = {{16, "networkId"}, {16, "tsId"}, {16, "serviceId"}, {16, "eventId"}},
    };
    GVariantDict record = G_VARIANT_DICT_INIT(NULL);
    record_read(&record, body, head);
    Reader covered = reader_counted(body, 1);
    guint8 link = reader_u8(body);
    record_set_number(&record, "linkageInfo", link);
    if (link < G_N_ELEMENTS(links))
        record_read(&record, body, links[link]);
    g_autoptr(GVariant) common = g_variant_ref_sink(g_variant_dict_end(&record));
    while (covered.size > 0) {
        guint8 id = reader_u8(&covered) & 0x3F;
        if (cells[id])
            continue;
        g_variant_dict_init(&record, common);
        record_set_number(&record, "id", id);
        cells[id] = g_variant_ref_sink(g_variant_dict_end(&record));
    }
}

GVariant *service_records_mosaic(const Multiplex *multiplex, guint16 chosen)
{
    GVariantBuilder columns = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
    Reader body;
    bool found = find_descriptor(multiplex, chosen, TAG_MOSAIC, &body);
    for (guint i = 0; !found && i < multiplex->services->len; i++)
        found = find_descriptor(multiplex, ((Service *)multiplex->services->pdata[i])->id,
                                TAG_MOSAIC, &body);
    if (!found)
        return g_variant_builder_end(&columns);

    guint8 shape = reader_u8(&body);
    int width = (shape >> 4 & 7) + 1, height = (shape & 7) + 1;
    GVariant *cells[MOSAIC_MAX_SIDE * MOSAIC_MAX_SIDE] = {0};
    while (body.size > 0)
        read_logical_cell(&body, cells);
    for (int x = 0; x < width; x++) {
        GVariantBuilder column = G_VARIANT_BUILDER_INIT(RECORD_LIST_TYPE);
        for (int id = x; id < width * height; id += width)
            g_variant_builder_add_value(
                &column, cells[id] ? cells[id] : g_variant_new_parsed("{'id': <%u>}", id));
        g_variant_builder_add_parsed(&columns, "{'items': %v}", g_variant_builder_end(&column));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++)
        g_clear_pointer(&cells[i], g_variant_unref);
    return g_variant_builder_end(&columns);
}
