#include "mpeg/decoder/decoder.h"

/* The PIDs below this are for the standards' own tables. */
enum {
    FIRST_FREE_PID = 0x0020
};

Decoder *decoder_new(const DecoderListener *listener, void *data, Warnings *warnings)
{
    Decoder *decoder = g_new0(Decoder, 1);
    decoder->multiplex = multiplex_new();
    decoder->guide = guide_new();
    decoder->aits = aits_new();
    decoder->carousels = carousels_new(decoder->multiplex, warnings);
    decoder->structures = structures_new(warnings);
    decoder->events = events_new(&listener->events, data, warnings);
    decoder->warnings = warnings;
    decoder->chosen_service = -1;
    decoder->listener = listener;
    decoder->data = data;
    return decoder;
}

void decoder_free(Decoder *decoder)
{
    if (!decoder)
        return;
    for (int pid = 0; pid < PID_COUNT; pid++)
        if (decoder->assemblers[pid])
            section_assembler_free(decoder->assemblers[pid]);
    events_free(decoder->events);
    structures_free(decoder->structures);
    carousels_free(decoder->carousels);
    g_ptr_array_unref(decoder->aits);
    guide_free(decoder->guide);
    multiplex_free(decoder->multiplex);
    g_free(decoder);
}

static Changes push_ait(Decoder *decoder, const Section *section)
{
    const Ait *ait = aits_push(decoder->aits, section);
    if (ait && decoder->listener->ait)
        decoder->listener->ait(decoder->data, ait);
    return ait ? CHANGED_APPLICATIONS : 0;
}

static Changes push_download(Decoder *decoder, const Section *section)
{
    CarouselsChange change = carousels_push(decoder->carousels, section);
    return (change != CAROUSELS_SAME ? CHANGED_LOADING : 0) |
           (change == CAROUSELS_REBUILT ? CHANGED_FILES : 0);
}

static Changes push_structure(Decoder *decoder, const Section *section)
{
    StructuresChange change = structures_push(decoder->structures, section);
    return (change != STRUCTURES_SAME ? CHANGED_LOADING : 0) |
           (change == STRUCTURES_COMPLETED ? CHANGED_FILES : 0);
}

static Changes push_information(Decoder *decoder, const Section *section)
{
    guint8 id = section->table_id;
    if (id == TABLE_EIT_PRESENT ||
        (id >= TABLE_EIT_SCHEDULE_FIRST && id <= TABLE_EIT_SCHEDULE_LAST)) {
        bool is_wanted =
            decoder->chosen_service < 0 || decoder->chosen_service == section->extension;
        return is_wanted && guide_push(decoder->guide, section) ? CHANGED_GUIDE : 0;
    }
    gint64 offset = decoder->multiplex->time_offset;
    if (multiplex_push_time(decoder->multiplex, section))
        return CHANGED_TIME | (decoder->multiplex->time_offset != offset ? CHANGED_GUIDE : 0);
    return multiplex_push(decoder->multiplex, section) ? CHANGED_SERVICES : 0;
}

/* No table_id is fixed for NCL sections, so any private one on a PID of a service will do. */
static bool may_be_structure(const Section *section)
{
    if (section->pid == PID_UNKNOWN)
        return section->table_id >= TABLE_PRIVATE_FIRST;
    return section->table_id >= TABLE_NIT && section->pid >= FIRST_FREE_PID &&
           section->pid != PID_EIT_MOBILE && section->pid != PID_EIT_ONE_SEG;
}

void decoder_push_section(Decoder *decoder, const Section *section)
{
    guint8 id = section->table_id;
    if (id == TABLE_DSMCC_DATA || id == TABLE_DSMCC_CONTROL)
        decoder->changes |= push_download(decoder, section);
    else if (id == TABLE_DSMCC_DESCRIPTORS)
        events_push(decoder->events, section);
    else if (id == TABLE_AIT)
        decoder->changes |= push_ait(decoder, section);
    else if (id == TABLE_METADATA || may_be_structure(section))
        decoder->changes |= push_structure(decoder, section);
    else
        decoder->changes |= push_information(decoder, section);
}

static void on_section(void *data, const Section *section)
{
    decoder_push_section(data, section);
}

void decoder_push_packet(Decoder *decoder, const guint8 *packet)
{
    SectionAssembler **assembler = &decoder->assemblers[packet_pid(packet)];
    if (!*assembler)
        *assembler = section_assembler_new(on_section, decoder, &decoder->faults);
    section_assembler_push(*assembler, packet);
}

void decoder_forget_pid(Decoder *decoder, guint16 pid)
{
    aits_forget_pid(decoder->aits, pid);
    carousels_forget_pid(decoder->carousels, pid);
    structures_forget_pid(decoder->structures, pid);
    decoder->changes |= CHANGED_APPLICATIONS | CHANGED_FILES | CHANGED_LOADING;
}

/* Each table of names by event id. */
static GPtrArray *list_event_maps(const Decoder *decoder)
{
    GPtrArray *maps = g_ptr_array_new();
    g_ptr_array_add(maps, structures_events(decoder->structures));
    const GPtrArray *carousels = carousels_list(decoder->carousels);
    for (guint i = 0; i < carousels->len; i++) {
        const Carousel *carousel = carousels->pdata[i];
        if (carousel->tree)
            g_ptr_array_add(maps, carousel->tree->events);
    }
    return maps;
}

static gboolean is_editing_name(void *key, void *name, void *data)
{
    return name && (g_ascii_strcasecmp(name, EDITING_EVENT_NAME) == 0 ||
                    g_ascii_strcasecmp(name, "gingaEditingCommands") == 0);
}

const char *decoder_event_name(const Decoder *decoder, guint16 id)
{
    g_autoptr(GPtrArray) maps = list_event_maps(decoder);
    char *found = NULL;
    for (guint i = 0; i < maps->len && !is_editing_name(NULL, found, NULL); i++) {
        char *name = g_hash_table_lookup(maps->pdata[i], GUINT_TO_POINTER(id));
        found = name ? name : found;
    }
    return found;
}

bool decoder_is_editing_event(const Decoder *decoder, guint16 id)
{
    const char *name = decoder_event_name(decoder, id);
    if (name)
        return is_editing_name(NULL, (char *)name, NULL);
    g_autoptr(GPtrArray) maps = list_event_maps(decoder);
    for (guint i = 0; i < maps->len; i++)
        if (g_hash_table_find(maps->pdata[i], is_editing_name, NULL))
            return false;
    return true;
}
