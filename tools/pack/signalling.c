#include "tools/pack/signalling.h"

#include <string.h>

#include "common/report.h"
#include "mpeg/si/text.h"
#include "tools/pack/fault.h"

#define MAP_PERIOD MILLISECONDS(80) /* ABNT NBR 15603-2 allows 100 */
#define AIT_PERIOD MILLISECONDS(200)

enum {
    FIRST_PID = 0x0500,
    /* Where ABNT NBR 15603-2 starts the component tags of each kind of stream. */
    FIRST_VIDEO_TAG = 0x00,
    FIRST_AUDIO_TAG = 0x10,
    FIRST_DATA_TAG = 0x40,
    TAG_COUNT = 256,
    PMT_MAX_BODY = 1024 - SECTION_OVERHEAD,
    ORGANISATION_ID = 1,
    TRANSPORT_LABEL = 1,
};

static bool is_ait(const PmtStream *stream)
{
    Reader body;
    return stream->type == STREAM_TYPE_PRIVATE_SECTIONS &&
           (reader_find_descriptor(stream->descriptors, TAG_APPLICATION_SIGNALLING, &body) ||
            (reader_find_descriptor(stream->descriptors, TAG_DATA_COMPONENT, &body) &&
             reader_u16(&body) == DATA_COMPONENT_AIT));
}

/* Whether the stream belongs to applications that the programme has already. */
static bool gives_way(const Pmt *pmt, const PmtStream *stream)
{
    if (stream->type < STREAM_TYPE_DSMCC_CAROUSEL || stream->type > STREAM_TYPE_DSMCC_ANY)
        return is_ait(stream);
    for (guint i = 0; i < pmt->streams->len; i++)
        if (is_ait(pmt_stream(pmt, i)))
            return true;
    return false;
}

/* Takes the first free number from `first`; -1 if there is none. */
static int take_free(bool *taken, int first, int end)
{
    for (int number = first; number < end; number++) {
        if (!taken[number]) {
            taken[number] = true;
            return number;
        }
    }
    return -1;
}

bool layout_choose(Layout *layout, const Programme *programme, GError **error)
{
    *layout = (Layout){0};
    layout->replaced[programme->pmt_pid] = true;
    bool tags[TAG_COUNT] = {0}, pids[PID_COUNT], had_application = false;
    memcpy(pids, programme->taken, sizeof pids);
    for (guint i = 0; i < programme->maps->len; i++) {
        const Pmt *pmt = g_array_index(programme->maps, MapVersion, i).pmt;
        for (guint j = 0; pmt->program == programme->service && j < pmt->streams->len; j++) {
            const PmtStream *stream = pmt_stream(pmt, j);
            bool goes = gives_way(pmt, stream);
            had_application |= goes;
            if (goes && programme->service_count == 1 && stream->pid != pmt->pcr_pid)
                layout->replaced[stream->pid] = true; /* other services might share it */
            if (!goes && stream->component_tag >= 0)
                tags[stream->component_tag] = true;
        }
    }
    if (had_application)
        roda_report(programme->path, "warning", "the service's own applications are replaced");

    guint16 *pid_of[] = {&layout->carousel_pid, &layout->events_pid, &layout->ait_pid};
    guint8 *tag_of[] = {&layout->tags.carousel, &layout->tags.events, &layout->ait_tag};
    for (size_t i = 0; i < G_N_ELEMENTS(pid_of); i++) {
        int pid = take_free(pids, FIRST_PID, PID_ONE_SEG_PMT_FIRST);
        int tag = take_free(tags, FIRST_DATA_TAG, TAG_COUNT);
        if (pid < 0 || tag < 0)
            return fail(error, "%s leaves no PID or component tag free", programme->path);
        *pid_of[i] = pid;
        *tag_of[i] = tag;
    }
    return true;
}

static void put_component_tag(GByteArray *out, guint8 tag)
{
    Span descriptor = span_begin_descriptor(out, TAG_STREAM_IDENTIFIER);
    put_u8(out, tag);
    span_end(out, descriptor);
}

static Span begin_stream(GByteArray *out, guint8 type, guint16 pid, int new_tag)
{
    put_u8(out, type);
    put_pid(out, pid);
    Span descriptors = span_begin_loop(out, RESERVED_FLAGS);
    if (new_tag >= 0)
        put_component_tag(out, new_tag);
    return descriptors;
}

/* Audio and video get component tags, so that a document can name them. */
static void put_own_streams(GByteArray *out, const Pmt *pmt)
{
    bool tags[TAG_COUNT] = {0};
    for (guint i = 0; i < pmt->streams->len; i++)
        if (pmt_stream(pmt, i)->component_tag >= 0)
            tags[pmt_stream(pmt, i)->component_tag] = true;
    for (guint i = 0; i < pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(pmt, i);
        if (gives_way(pmt, stream))
            continue;
        int tag = -1;
        if (stream->component_tag < 0 && stream->kind == STREAM_VIDEO)
            tag = take_free(tags, FIRST_VIDEO_TAG, FIRST_AUDIO_TAG);
        else if (stream->component_tag < 0 && stream->kind == STREAM_AUDIO)
            tag = take_free(tags, FIRST_AUDIO_TAG, FIRST_DATA_TAG);
        Span descriptors = begin_stream(out, stream->type, stream->pid, tag);
        put_data(out, stream->descriptors.data, stream->descriptors.size);
        span_end(out, descriptors);
    }
}

static void put_first_ait(GByteArray *out)
{
    put_u16(out, AIT_TYPE_GINGA_NCL);
    put_u8(out, 0xE0); /* version 0 */
}

static void put_ait_stream(GByteArray *out, const Layout *layout)
{
    Span stream = begin_stream(out, STREAM_TYPE_PRIVATE_SECTIONS, layout->ait_pid, layout->ait_tag);
    Span component = span_begin_descriptor(out, TAG_DATA_COMPONENT);
    put_u16(out, DATA_COMPONENT_AIT);
    put_first_ait(out);
    span_end(out, component);
    /* A receiver may trust the version here, and a new PMT may interrupt its picture. */
    Span signalling = span_begin_descriptor(out, TAG_APPLICATION_SIGNALLING);
    if (!layout->ait_changes)
        put_first_ait(out);
    span_end(out, signalling);
    span_end(out, stream);
}

static void put_carousel_stream(GByteArray *out, const Layout *layout,
                                const Application *application)
{
    Span stream =
        begin_stream(out, STREAM_TYPE_DSMCC_CAROUSEL, layout->carousel_pid, layout->tags.carousel);
    Span identifier = span_begin_descriptor(out, TAG_CAROUSEL_IDENTIFIER);
    put_u32(out, CAROUSEL_ID);
    put_u8(out, 0); /* the standard way to boot */
    span_end(out, identifier);

    Span association = span_begin_descriptor(out, TAG_ASSOCIATION_TAG);
    put_u16(out, layout->tags.carousel);
    put_u16(out, 0); /* the stream has the DownloadServerInitiate */
    Span selector = span_begin(out, 1);
    put_u32(out, transaction_of_server(0));
    put_u32(out, G_MAXUINT32); /* no time-out */
    span_end(out, selector);
    span_end(out, association);

    Span component = span_begin_descriptor(out, TAG_DATA_COMPONENT);
    put_u16(out, DATA_COMPONENT_GINGA_CAROUSEL);
    put_u8(out, 0xAA); /* an object carousel, whose application's identifier follows */
    put_u32(out, ORGANISATION_ID);
    put_u16(out, application->id);
    put_u32(out, CAROUSEL_ID);
    put_u8(out, 0x1F); /* not on demand, and not to be stored */
    span_end(out, component);
    span_end(out, stream);
}

static void schedule_pat(const Programme *programme, Playout *playout)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    put_u16(out, 0);
    put_pid(out, PID_NIT);
    put_u16(out, programme->service);
    put_pid(out, programme->pmt_pid);
    GBytes *section = section_new((SectionHead){TABLE_PAT, programme->stream_id}, out);
    playout_add_table(playout, PID_PAT, sections_new(section), programme->start, MAP_PERIOD,
                      FOR_EVER);
}

bool signalling_schedule_maps(const Layout *layout, const Programme *programme,
                              const Application *application, Playout *playout, GError **error)
{
    if (programme->packets[PID_PAT] == 0)
        schedule_pat(programme, playout);
    for (guint i = 0; i < programme->maps->len; i++) {
        const MapVersion *version = &g_array_index(programme->maps, MapVersion, i);
        const Pmt *pmt = version->pmt;
        g_autoptr(GByteArray) out = g_byte_array_new();
        if (pmt->program == programme->service) {
            put_pid(out, pmt->pcr_pid);
            Span descriptors = span_begin_loop(out, RESERVED_FLAGS);
            put_data(out, pmt->descriptors.data, pmt->descriptors.size);
            span_end(out, descriptors);
            put_own_streams(out, pmt);
            put_ait_stream(out, layout);
            put_carousel_stream(out, layout, application);
            span_end(out, begin_stream(out, STREAM_TYPE_DSMCC_DESCRIPTORS, layout->events_pid,
                                       layout->tags.events));
        } else {
            put_bytes(out, pmt->body);
        }
        if (out->len > PMT_MAX_BODY)
            return fail(error, "the PMT of %s has no room for more streams", programme->path);
        GBytes *section = section_new((SectionHead){TABLE_PMT, pmt->program, pmt->version}, out);
        playout_add_table(playout, programme->pmt_pid, sections_new(section), version->time,
                          MAP_PERIOD, FOR_EVER);
    }
    return true;
}

static void put_application_descriptors(GByteArray *out, const Layout *layout,
                                        const Application *application)
{
    Span transport = span_begin_descriptor(out, AIT_TAG_TRANSPORT);
    put_u16(out, AIT_PROTOCOL_CAROUSEL);
    put_u8(out, TRANSPORT_LABEL);
    put_u8(out, 0x7F); /* in this service */
    put_u8(out, layout->tags.carousel);
    span_end(out, transport);

    Span general = span_begin_descriptor(out, AIT_TAG_APPLICATION);
    Span profiles = span_begin(out, 1);
    put_u16(out, 1);
    put_number(out, 0x010000, 3); /* version 1.0.0 */
    span_end(out, profiles);
    put_u8(out, 0xFF); /* bound to the service, and visible to all */
    put_u8(out, 1);    /* its priority */
    put_u8(out, TRANSPORT_LABEL);
    span_end(out, general);

    Span name = span_begin_descriptor(out, AIT_TAG_NAME);
    put_data(out, LANGUAGE_CODE, 3);
    put_text(out, application->name, DESCRIPTOR_MAX_BODY - 4);
    span_end(out, name);

    span_end(out, span_begin_descriptor(out, AIT_TAG_NCL));

    Span location = span_begin_descriptor(out, AIT_TAG_NCL_LOCATION);
    put_u8(out, 1);
    put_u8(out, '/'); /* the base directory */
    put_u8(out, 0);   /* no class path */
    put_data(out, application->entry, strlen(application->entry));
    span_end(out, location);
}

void signalling_schedule_ait(const Layout *layout, const Application *application, int control,
                             guint version, gint64 from, Playout *playout)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    span_end(out, span_begin_loop(out, RESERVED_FLAGS));
    Span applications = span_begin_loop(out, RESERVED_FLAGS);
    if (control) {
        put_u32(out, ORGANISATION_ID);
        put_u16(out, application->id);
        put_u8(out, control);
        Span descriptors = span_begin_loop(out, RESERVED_FLAGS);
        put_application_descriptors(out, layout, application);
        span_end(out, descriptors);
    }
    span_end(out, applications);
    GBytes *section = section_new((SectionHead){TABLE_AIT, AIT_TYPE_GINGA_NCL, version}, out);
    playout_add_table(playout, layout->ait_pid, sections_new(section), from, AIT_PERIOD, FOR_EVER);
}
