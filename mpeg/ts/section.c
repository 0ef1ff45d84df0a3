#include "mpeg/ts/section.h"

#include <string.h>

#include "mpeg/ts/crc.h"

enum {
    SHORT_HEADER_SIZE = 3,
    LONG_HEADER_SIZE = 8
};

SectionVerdict section_parse(Section *section, guint16 pid, const guint8 *bytes, size_t size)
{
    if (size < SHORT_HEADER_SIZE || size != section_size(bytes))
        return SECTION_DAMAGED;
    *section = (Section){pid, bytes[0]};
    section->body = (Reader){bytes + SHORT_HEADER_SIZE, size - SHORT_HEADER_SIZE};
    bool is_dsmcc = bytes[0] >= TABLE_DSMCC_CONTROL && bytes[0] <= TABLE_DSMCC_DESCRIPTORS;
    bool is_long = (bytes[1] & 0x80 || is_dsmcc) && bytes[0] != TABLE_TOT;
    if (bytes[0] == TABLE_TDT)
        return size == SHORT_HEADER_SIZE + 5 ? SECTION_GOOD : SECTION_DAMAGED;
    if (!is_long && bytes[0] != TABLE_TOT)
        return SECTION_UNUSED;
    if (size < (is_long ? LONG_HEADER_SIZE : SHORT_HEADER_SIZE) + SECTION_CRC_SIZE ||
        mpeg_crc(bytes, size) != 0)
        return SECTION_DAMAGED;

    section->crc = reader_u32(&(Reader){bytes + size - SECTION_CRC_SIZE, SECTION_CRC_SIZE});
    section->body.size -= SECTION_CRC_SIZE;
    if (!is_long)
        return SECTION_GOOD;
    section->extension = reader_u16(&section->body);
    guint8 flags = reader_u8(&section->body);
    section->fragment = flags >> 6;
    section->version = flags >> 1 & (VERSION_COUNT - 1);
    section->number = reader_u8(&section->body);
    section->last_number = reader_u8(&section->body);
    return flags & 1 ? SECTION_GOOD : SECTION_UNUSED;
}

struct SectionAssembler {
    SectionFunc found;
    void *data;
    SectionFaults *faults, own_faults;
    guint32 losses;
    guint8 previous[PACKET_SIZE]; /* zeros before the first packet */
    size_t filled;                /* 0 between sections */
    guint8 bytes[SHORT_HEADER_SIZE + 0x0FFF];
};

SectionAssembler *section_assembler_new(SectionFunc found, void *data, SectionFaults *faults)
{
    SectionAssembler *assembler = g_new0(SectionAssembler, 1);
    assembler->found = found;
    assembler->data = data;
    assembler->faults = faults ? faults : &assembler->own_faults;
    return assembler;
}

void section_assembler_free(SectionAssembler *assembler)
{
    g_free(assembler);
}

static bool fill_to(SectionAssembler *assembler, Reader *payload, size_t size)
{
    if (assembler->filled < size && payload->size > 0) {
        Reader part = reader_take(payload, MIN(size - assembler->filled, payload->size));
        memcpy(assembler->bytes + assembler->filled, part.data, part.size);
        assembler->filled += part.size;
    }
    return assembler->filled >= size;
}

/* Takes bytes up to the end of the section under way. */
static void fill(SectionAssembler *assembler, Reader *payload)
{
    if (!fill_to(assembler, payload, SHORT_HEADER_SIZE) ||
        !fill_to(assembler, payload, section_size(assembler->bytes)))
        return;
    Section section;
    SectionVerdict verdict = section_parse(&section, packet_pid(assembler->previous),
                                           assembler->bytes, assembler->filled);
    assembler->filled = 0;
    if (verdict == SECTION_GOOD) {
        section.losses = assembler->losses;
        assembler->found(assembler->data, &section);
    } else if (verdict == SECTION_DAMAGED) {
        assembler->faults->damaged++;
        assembler->losses++;
    }
}

/* False for the second copy of a packet. */
static bool follow_counter(SectionAssembler *assembler, const guint8 *packet)
{
    int step = (packet_counter(packet) - packet_counter(assembler->previous)) & 0x0F;
    if (step == 0 && memcmp(packet, assembler->previous, PACKET_SIZE) == 0)
        return false;
    /* Some multiplexers never count. The CRC judges what they send. */
    if (step > 1 && assembler->previous[0] == PACKET_SYNC) {
        assembler->faults->gaps++;
        assembler->losses++;
        assembler->filled = 0;
    }
    memcpy(assembler->previous, packet, PACKET_SIZE);
    return true;
}

void section_assembler_push(SectionAssembler *assembler, const guint8 *packet)
{
    Reader payload = packet_payload(packet);
    if (payload.size == 0 || packet_is_damaged(packet) || !follow_counter(assembler, packet))
        return;
    if (!packet_starts_unit(packet)) {
        if (assembler->filled > 0)
            fill(assembler, &payload);
        return;
    }
    /* No PAT is so short: this is the start code of a PES packet. */
    bool is_pes = reader_number(&(Reader){payload.data, payload.size}, 3) == 1;
    Reader tail = reader_counted(&payload, 1);
    if (assembler->filled > 0)
        fill(assembler, &tail);
    assembler->filled = 0;
    while (!is_pes && payload.size > 0 && payload.data[0] != TABLE_STUFFING)
        fill(assembler, &payload);
}

void table_clear(Table *table)
{
    g_clear_pointer(&table->bodies, g_ptr_array_unref);
    *table = (Table){0};
}

static bool holds(GBytes *bytes, Reader body)
{
    return g_bytes_get_size(bytes) == body.size &&
           (body.size == 0 || memcmp(g_bytes_get_data(bytes, NULL), body.data, body.size) == 0);
}

bool table_add(Table *table, const Section *section)
{
    guint count = section->last_number + 1;
    if (section->number >= count)
        return false;
    if (table->bodies && table->bodies->len == count && table->version == section->version) {
        GBytes *held = table->bodies->pdata[section->number];
        if (held && holds(held, section->body))
            return false;
        if (held)
            table_clear(table);
    } else {
        table_clear(table);
    }
    if (!table->bodies) {
        table->bodies = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
        g_ptr_array_set_size(table->bodies, (int)count);
        table->missing = count;
        table->version = section->version;
    }
    table->bodies->pdata[section->number] = g_bytes_new(section->body.data, section->body.size);
    table->size += section->body.size;
    return --table->missing == 0;
}

GBytes *table_join(const Table *table)
{
    GByteArray *joined = g_byte_array_sized_new(table->size);
    for (guint i = 0; i < table->bodies->len; i++) {
        Reader body = reader_of_bytes(table->bodies->pdata[i]);
        g_byte_array_append(joined, body.data, body.size);
    }
    return g_byte_array_free_to_bytes(joined);
}
