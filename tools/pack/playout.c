/*
 * Each PID has a queue of transmissions, by the time at which each is next due. Every section
 * starts a packet, so that a lost packet costs one section only.
 */
#include "tools/pack/playout.h"

#include <string.h>

enum {
    PAYLOAD_SIZE = PACKET_SIZE - PACKET_HEADER_SIZE,
    PACKET_BITS = PACKET_SIZE * 8,
};

typedef struct {
    GPtrArray *sections;
    gint64 from, until, period, next;
    CycleRates rates; /* zeros for a table, which goes as fast as it can */
    guint serial;
    bool sent, cancelled;
} Transmission;

typedef struct {
    guint16 pid;
    guint8 counter;
    GSequence *queue;
    GHashTable *latest; /* Transmission, by the name of its table */

    Transmission *current;
    guint section;
    size_t offset;
    double ready; /* for the next packet of a cycle */
} Track;

struct Playout {
    GPtrArray *transmissions;
    GPtrArray *tracks; /* the most urgent first */
    guint table_tracks;
};

static void transmission_free(void *data)
{
    g_ptr_array_unref(((Transmission *)data)->sections);
    g_free(data);
}

static void track_free(void *data)
{
    Track *track = data;
    g_sequence_free(track->queue);
    g_hash_table_unref(track->latest);
    g_free(track);
}

Playout *playout_new(void)
{
    Playout *playout = g_new(Playout, 1);
    *playout = (Playout){g_ptr_array_new_with_free_func(transmission_free),
                         g_ptr_array_new_with_free_func(track_free)};
    return playout;
}

void playout_free(Playout *playout)
{
    if (!playout)
        return;
    g_ptr_array_unref(playout->tracks);
    g_ptr_array_unref(playout->transmissions);
    g_free(playout);
}

static bool is_cycle(const Transmission *transmission)
{
    return transmission->rates.first > 0;
}

static Track *track_for(Playout *playout, guint16 pid, const Transmission *transmission)
{
    for (guint i = 0; i < playout->tracks->len; i++)
        if (((Track *)playout->tracks->pdata[i])->pid == pid)
            return playout->tracks->pdata[i];
    Track *track = g_new(Track, 1);
    *track = (Track){pid, .queue = g_sequence_new(NULL), .latest = g_hash_table_new(NULL, NULL)};
    g_ptr_array_insert(playout->tracks, is_cycle(transmission) ? -1 : (int)playout->table_tracks++,
                       track);
    return track;
}

static int compare_turns(const void *left, const void *right, void *unused)
{
    const Transmission *a = left, *b = right;
    if (a->next != b->next)
        return a->next < b->next ? -1 : 1;
    return a->serial < b->serial ? -1 : 1;
}

static void add(Playout *playout, guint16 pid, guint name, Transmission values)
{
    Transmission *transmission = g_memdup2(&values, sizeof values);
    transmission->next = transmission->from;
    transmission->serial = playout->transmissions->len;
    g_ptr_array_add(playout->transmissions, transmission);

    Track *track = track_for(playout, pid, transmission);
    Transmission *replaced = g_hash_table_lookup(track->latest, GUINT_TO_POINTER(name));
    if (replaced) {
        replaced->until = MIN(replaced->until, transmission->from);
        replaced->cancelled = replaced->from >= transmission->from;
    }
    g_hash_table_insert(track->latest, GUINT_TO_POINTER(name), transmission);
    g_sequence_insert_sorted(track->queue, transmission, compare_turns, NULL);
}

void playout_add_table(Playout *playout, guint16 pid, GPtrArray *sections, gint64 from,
                       gint64 period, gint64 until)
{
    const guint8 *head = g_bytes_get_data(sections->pdata[0], NULL);
    add(playout, pid, head[0] << 16 | head[3] << 8 | head[4],
        (Transmission){sections, from, until, period});
}

void playout_add_cycle(Playout *playout, guint16 pid, GPtrArray *sections, gint64 from,
                       gint64 until, CycleRates rates)
{
    add(playout, pid, 0, (Transmission){sections, from, until, .rates = rates});
}

gint64 sections_bits(const GPtrArray *sections)
{
    size_t packets = 0;
    for (guint i = 0; i < sections->len; i++) /* with the pointer_field, rounded up */
        packets += g_bytes_get_size(sections->pdata[i]) / PAYLOAD_SIZE + 1;
    return (gint64)packets * PACKET_BITS;
}

static bool begin_transmission(Track *track, gint64 now)
{
    while (!g_sequence_is_empty(track->queue)) {
        GSequenceIter *first = g_sequence_get_begin_iter(track->queue);
        Transmission *transmission = g_sequence_get(first);
        if (transmission->next > now)
            break;
        g_sequence_remove(first);
        if (transmission->cancelled || (transmission->sent && now >= transmission->until))
            continue;
        track->current = transmission;
        track->section = 0;
        track->ready = (double)transmission->next;
        return true;
    }
    return false;
}

static void end_section(Track *track, gint64 now)
{
    Transmission *transmission = track->current;
    track->offset = 0;
    if (++track->section == transmission->sections->len) {
        transmission->sent = true;
        transmission->next = is_cycle(transmission) ? (gint64)track->ready
                                                    : transmission->next + transmission->period;
        if (!is_cycle(transmission) &&
            transmission->next <= now) /* missed turns are not made up for */
            transmission->next = now + transmission->period;
        if (transmission->next < transmission->until)
            g_sequence_insert_sorted(track->queue, transmission, compare_turns, NULL);
        track->current = NULL;
    } else if (is_cycle(transmission) && transmission->sent && now >= transmission->until) {
        track->current = NULL;
    }
}

static void fill_packet(Track *track, gint64 now, guint8 *packet)
{
    const Transmission *transmission = track->current;
    size_t size, at = PACKET_HEADER_SIZE;
    const guint8 *section = g_bytes_get_data(transmission->sections->pdata[track->section], &size);
    memset(packet, TABLE_STUFFING, PACKET_SIZE);
    packet[0] = PACKET_SYNC;
    packet[1] = (track->offset == 0 ? 0x40 : 0) | track->pid >> 8;
    packet[2] = track->pid & 0xFF;
    packet[3] = PACKET_HAS_PAYLOAD | (track->counter++ & 0x0F);
    if (track->offset == 0)
        packet[at++] = 0;
    size_t count = MIN(size - track->offset, PACKET_SIZE - at);
    memcpy(packet + at, section + track->offset, count);
    track->offset += count;

    if (is_cycle(transmission))
        track->ready +=
            (double)PACKET_BITS * G_USEC_PER_SEC /
            (double)(transmission->sent ? transmission->rates.later : transmission->rates.first);
    if (track->offset == size)
        end_section(track, now);
}

bool playout_take(Playout *playout, gint64 now, guint8 *packet)
{
    for (guint i = 0; i < playout->tracks->len; i++) {
        Track *track = playout->tracks->pdata[i];
        if ((track->current || begin_transmission(track, now)) && track->ready <= (double)now) {
            fill_packet(track, now, packet);
            return true;
        }
    }
    return false;
}

bool playout_find_unsent(const Playout *playout, gint64 now, gint64 *from)
{
    for (guint i = 0; i < playout->transmissions->len; i++) {
        const Transmission *transmission = playout->transmissions->pdata[i];
        *from = transmission->from;
        if (!transmission->sent && !transmission->cancelled && transmission->from <= now)
            return true;
    }
    return false;
}
