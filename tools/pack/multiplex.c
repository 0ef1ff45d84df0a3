/*
 * No PCR or time stamp is changed. A packet of the programme is timed by its place between two
 * PCRs, and ours are spread by the same clock, so the packets of audio and video arrive when they
 * did before.
 */
#include "tools/pack/multiplex.h"

#include <string.h>

#include "tools/pack/fault.h"
#include "tools/pack/output.h"

#define PCR_PERIOD MILLISECONDS(20)
#define LONG_PROGRAMME G_TIME_SPAN_MINUTE

enum {
    LONG_FILE_PACKETS = (32 << 20) / PACKET_SIZE,
};

typedef struct {
    const Plan *plan;
    const Programme *programme;
    Output *output;
    bool going;
    bool has_pmt; /* until then, a receiver would not know our PIDs */
    gint64 packet;
    guint mark; /* the first that is not behind */
} Multiplexer;

static void begin_packet(guint8 *packet, guint16 pid, guint8 contents)
{
    memset(packet, 0xFF, PACKET_SIZE);
    memcpy(packet, (guint8[]){PACKET_SYNC, pid >> 8, pid & 0xFF, contents}, PACKET_HEADER_SIZE);
}

static void write_packet(Multiplexer *multiplexer, const guint8 *packet)
{
    output_write(multiplexer->output, packet, PACKET_SIZE);
    multiplexer->going = !output_has_failed(multiplexer->output);
}

static bool write_one_due(Multiplexer *multiplexer, gint64 time)
{
    guint8 packet[PACKET_SIZE];
    if (!playout_take(multiplexer->plan->playout, time, packet))
        return false;
    write_packet(multiplexer, packet);
    return true;
}

static void write_all_due(Multiplexer *multiplexer, gint64 time)
{
    while (multiplexer->going && write_one_due(multiplexer, time))
        continue;
}

static gint64 time_of_packet(Multiplexer *multiplexer)
{
    const GArray *marks = multiplexer->programme->marks;
    while (multiplexer->mark < marks->len &&
           g_array_index(marks, Mark, multiplexer->mark).packet < multiplexer->packet)
        multiplexer->mark++;
    if (multiplexer->mark == 0)
        return multiplexer->programme->start;
    if (multiplexer->mark == marks->len)
        return multiplexer->programme->end;
    const Mark *next = &g_array_index(marks, Mark, multiplexer->mark), *last = next - 1;
    return last->time + (next->time - last->time) * (multiplexer->packet - last->packet) /
                            (next->packet - last->packet);
}

static void on_packet(void *data, const guint8 *packet)
{
    Multiplexer *multiplexer = data;
    const Plan *plan = multiplexer->plan;
    guint16 pid = packet_pid(packet);
    gint64 time = time_of_packet(multiplexer);
    multiplexer->packet++;
    multiplexer->has_pmt |= pid == multiplexer->programme->pmt_pid;

    if (pid != PID_NULL && !plan->layout.replaced[pid]) {
        if (multiplexer->has_pmt && !plan->keeps_rate)
            write_all_due(multiplexer, time);
        write_packet(multiplexer, packet);
    } else if (!(multiplexer->has_pmt && write_one_due(multiplexer, time)) &&
               (pid == PID_NULL || plan->keeps_rate)) {
        guint8 padding[PACKET_SIZE];
        begin_packet(padding, PID_NULL, PACKET_HAS_PAYLOAD);
        write_packet(multiplexer, pid == PID_NULL ? packet : padding);
    }
}

static void write_pcr(Multiplexer *multiplexer, gint64 time)
{
    guint8 packet[PACKET_SIZE];
    begin_packet(packet, multiplexer->programme->pcr_pid, PACKET_HAS_ADAPTATION);
    packet[4] = PACKET_SIZE - 5;
    packet[5] = 0x10;
    guint64 stc = programme_stc_at(multiplexer->programme, time);
    guint64 field = GUINT64_TO_BE((stc << 15 | 0x7E00) << 16);
    memcpy(packet + 6, &field, 6);
    write_packet(multiplexer, packet);
}

static void write_alone(Multiplexer *multiplexer, Progress *progress)
{
    gint64 end = multiplexer->programme->end;
    for (gint64 time = 0; multiplexer->going; time = MIN(time + PCR_PERIOD, end)) {
        write_all_due(multiplexer, time);
        write_pcr(multiplexer, time);
        progress_set(progress, time, end);
        if (time == end)
            break;
    }
}

static bool is_long(const Plan *plan, const Programme *programme)
{
    const GArray *marks = programme->marks;
    gint64 length = programme->end - programme->start;
    gint64 own = marks->len ? g_array_index(marks, Mark, marks->len - 1).packet : 0;
    double added = MAX((double)plan->cycle_bits, (double)plan->bitrate * in_seconds(length));
    return length >= LONG_PROGRAMME || own + (gint64)added / 8 / PACKET_SIZE > LONG_FILE_PACKETS;
}

bool multiplex(const Plan *plan, const Programme *programme, const char *path, GError **error)
{
    g_autoptr(Output) output = output_open(path, error);
    if (!output)
        return false;
    Multiplexer multiplexer = {plan, programme, output, .going = true};
    g_auto(Progress) progress = progress_begin("packing", path, is_long(plan, programme));
    if (!programme->path)
        write_alone(&multiplexer, &progress);
    else if (!programme_read(programme->path, on_packet, &multiplexer, &multiplexer.going,
                             &progress, error))
        return false;
    /* Where null packets ran short at the very end, the stream grows rather than lose a step. */
    gint64 due;
    while (multiplexer.going && playout_find_unsent(plan->playout, programme->end, &due))
        if (!write_one_due(&multiplexer, programme->end))
            return fail(error, "the stream ends before what is due at %.3f s has gone out",
                        in_seconds(MAX(due, 0)));
    return output_commit(output, error);
}
