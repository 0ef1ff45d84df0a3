#include "tests/fuzz/tuner/feed.h"

#include <string.h>

#include "mpeg/ts/crc.h"

enum {
    PAYLOAD_SIZE = PACKET_SIZE - 4
};

static void ignore_event(void *data, StreamEvent *event)
{
}

static void ignore_time_base(void *data, const TimeBase *base)
{
}

const DecoderListener deaf_listener = {{ignore_event, ignore_time_base}};

static void ignore_warning(void *data, const char *message)
{
}

Warnings *quiet_warnings_new(void)
{
    return warnings_new(ignore_warning, NULL);
}

static guint16 pid_of(guint8 table_id)
{
    static const guint16 pids[256] = {
        [TABLE_PMT] = 0x100,
        [TABLE_AIT] = 0x102,
        [TABLE_DSMCC_CONTROL] = 0x103,
        [TABLE_DSMCC_DATA] = 0x103,
        [TABLE_DSMCC_DESCRIPTORS] = 0x104,
        [TABLE_NCL] = 0x105,
        [TABLE_METADATA] = 0x106,
        [TABLE_NIT] = PID_NIT,
        [TABLE_SDT] = PID_SDT,
        [TABLE_TOT] = PID_TOT,
        [TABLE_TDT] = PID_TOT,
    };
    return pids[table_id] || table_id == TABLE_PAT ? pids[table_id] : PID_EIT;
}

bool feed_section(Decoder *decoder, Reader *input)
{
    if (input->size < 8)
        return false;
    size_t size = MIN(MAX(section_size(input->data), 8), input->size);
    g_autofree guint8 *unit = g_malloc0(1 + size);
    guint8 *section = memcpy(unit + 1, reader_take(input, size).data, size);
    section[1] = (section[1] & 0xF0) | (size - 3) >> 8;
    section[2] = size - 3;
    guint32 crc = GUINT32_TO_BE(mpeg_crc(section, size - 4));
    memcpy(section + size - 4, &crc, 4);

    guint16 pid = pid_of(section[0]);
    /* A packet of stuffing comes first, so that a repeated section is no repeated packet. */
    decoder_push_packet(decoder, (guint8[PACKET_SIZE]){PACKET_SYNC, pid >> 8, pid, 0x1F});
    for (size_t at = 0; at <= size; at += PAYLOAD_SIZE) {
        guint8 packet[PACKET_SIZE] = {PACKET_SYNC, (at == 0) << 6 | pid >> 8, pid,
                                      0x10 | at / PAYLOAD_SIZE % 16};
        memset(packet + 4, TABLE_STUFFING, PAYLOAD_SIZE);
        memcpy(packet + 4, unit + at, MIN(PAYLOAD_SIZE, size + 1 - at));
        decoder_push_packet(decoder, packet);
    }
    return true;
}

void check_tree(const FileTree *tree)
{
    for (guint i = 0; i < tree->entries->len; i++) {
        const TreeEntry *entry = tree->entries->pdata[i];
        g_autofree char *joined = g_strconcat("/folder/", entry->path, NULL);
        g_autofree char *canonical = g_canonicalize_filename(joined, NULL);
        g_assert_cmpstr(joined, ==, canonical);
        g_assert_true(g_utf8_validate(entry->path, -1, NULL));
        /* Reads every byte, for the sanitizer. */
        if (entry->content && g_bytes_get_size(entry->content) < 1 << 16)
            mpeg_crc(g_bytes_get_data(entry->content, NULL), g_bytes_get_size(entry->content));
    }
}
