#include "clients/tuner/input/pacer.h"

enum {
    MAX_LOOKAHEAD = 4 << 20,
    MAX_BATCH = 8192,
    /* Microseconds. */
    NOMINAL_PACKET_TIME = PACKET_SIZE * 8 / 4,
    MAX_PCR_INTERVAL = 2 * G_USEC_PER_SEC,
    MAX_LATENESS = G_USEC_PER_SEC / 2,
};

struct Pacer {
    InputSink sink;
    gint64 skip;
    gint64 origin; /* the moment of the recording's time 0 */

    GByteArray *bytes;
    size_t head, scanned; /* the next packet, and the first that was not yet searched for a PCR */
    int pcr_pid;          /* -1 while any will do */
    gint64 pcr;
    gint64 packet_time; /* for packets whose time no PCR gives */

    /* The packets up to the next PCR. */
    gint64 start, duration;
    gint64 count, released;
};

Pacer *pacer_new(gint64 skip, const InputSink *sink)
{
    Pacer *pacer = g_new(Pacer, 1);
    *pacer = (Pacer){*sink, skip, .bytes = g_byte_array_new(), .pcr_pid = -1,
                     .packet_time = NOMINAL_PACKET_TIME};
    return pacer;
}

void pacer_free(Pacer *pacer)
{
    if (!pacer)
        return;
    g_byte_array_unref(pacer->bytes);
    g_free(pacer);
}

void pacer_add(Pacer *pacer, const guint8 *packet)
{
    if (pacer->head > pacer->bytes->len / 2) {
        g_byte_array_remove_range(pacer->bytes, 0, pacer->head);
        pacer->scanned -= pacer->head;
        pacer->head = 0;
    }
    g_byte_array_append(pacer->bytes, packet, PACKET_SIZE);
}

/* All that has been scanned is the next span. A negative duration is guessed. */
static void begin_span(Pacer *pacer, gint64 duration)
{
    pacer->start += pacer->duration;
    pacer->count = (gint64)(pacer->scanned - pacer->head) / PACKET_SIZE;
    pacer->released = 0;
    pacer->duration = duration >= 0 ? duration : pacer->count * pacer->packet_time;
    if (duration > 0)
        pacer->packet_time = MIN(duration / pacer->count, NOMINAL_PACKET_TIME);
}

static bool find_span(Pacer *pacer)
{
    while (pacer->released == pacer->count && pacer->scanned < pacer->bytes->len) {
        const guint8 *packet = pacer->bytes->data + pacer->scanned;
        pacer->scanned += PACKET_SIZE;
        gint64 pcr;
        if (packet_pcr(packet, &pcr) &&
            (pacer->pcr_pid < 0 || packet_pid(packet) == pacer->pcr_pid)) {
            gint64 interval =
                pacer->pcr_pid < 0 ? 0 : ticks_to_microseconds(ticks_between(pacer->pcr, pcr));
            begin_span(pacer, interval <= MAX_PCR_INTERVAL ? interval : -1);
            pacer->pcr_pid = packet_pid(packet);
            pacer->pcr = pcr;
        } else if (pacer->scanned - pacer->head >= MAX_LOOKAHEAD) {
            pacer->pcr_pid = -1;
            begin_span(pacer, -1);
        }
    }
    return pacer->released < pacer->count;
}

bool pacer_needs_packets(Pacer *pacer)
{
    return !find_span(pacer);
}

void pacer_stop_waiting(Pacer *pacer)
{
    if (!find_span(pacer) && pacer->scanned > pacer->head) {
        pacer->pcr_pid = -1;
        begin_span(pacer, -1);
    }
}

/* In the recording, of the packet that is `ahead` places after the last one released. */
static gint64 time_of(const Pacer *pacer, int ahead)
{
    return pacer->start +
           (pacer->count ? pacer->duration * (pacer->released + ahead) / pacer->count : 0);
}

void pacer_resume(Pacer *pacer, gint64 now)
{
    pacer->origin = now - MAX(time_of(pacer, 0), pacer->skip);
}

gint64 pacer_release(Pacer *pacer, gint64 now)
{
    for (int sent = 0; find_span(pacer); sent++) {
        gint64 time = time_of(pacer, 1);
        if (time >= pacer->skip && pacer->origin + time < now - MAX_LATENESS)
            pacer->origin = now - time;
        gint64 due = pacer->origin + time;
        if (due > now || sent == MAX_BATCH)
            return MAX(due, now);
        const guint8 *packet = pacer->bytes->data + pacer->head;
        pacer->head += PACKET_SIZE;
        pacer->released++;
        pacer->sink.packet(pacer->sink.data, packet, due);
    }
    return -1;
}
