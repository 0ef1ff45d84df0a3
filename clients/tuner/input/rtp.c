#include "clients/tuner/input/rtp.h"

enum {
    RTP_VERSION = 2,
    HAS_PADDING = 0x20,
    HAS_EXTENSION = 0x10,
    WINDOW = 128,
    REORDER_TIMEOUT = 50000, /* microseconds */
};

bool rtp_parse(RtpPacket *packet, Reader datagram)
{
    guint8 flags = reader_u8(&datagram);
    reader_skip(&datagram, 1); /* payload type */
    packet->sequence = reader_u16(&datagram);
    reader_skip(&datagram, 4); /* timestamp */
    packet->source = reader_u32(&datagram);
    reader_skip(&datagram, (size_t)4 * (flags & 0x0F));
    if (flags & HAS_EXTENSION)
        reader_skip(&datagram, (size_t)4 * (reader_u32(&datagram) & 0xFFFF));
    size_t padding = flags & HAS_PADDING && datagram.size ? datagram.data[datagram.size - 1] : 0;
    packet->payload = reader_take(&datagram, datagram.size - padding);
    return flags >> 6 == RTP_VERSION && !packet->payload.failed;
}

typedef struct {
    GBytes *payload;
    gint64 arrived;
} Slot;

struct RtpQueue {
    void (*deliver)(void *data, Reader payload);
    void *data;
    bool has_begun;
    guint32 source;
    guint16 next;
    int waiting;
    Slot slots[WINDOW];
};

RtpQueue *rtp_queue_new(void (*deliver)(void *data, Reader payload), void *data)
{
    RtpQueue *queue = g_new(RtpQueue, 1);
    *queue = (RtpQueue){deliver, data};
    return queue;
}

void rtp_queue_free(RtpQueue *queue)
{
    if (!queue)
        return;
    for (int i = 0; i < WINDOW; i++)
        g_bytes_unref(queue->slots[i].payload);
    g_free(queue);
}

/* Moves past the next packet, whether it has come or not, and past all that waited only for it. */
static void advance(RtpQueue *queue)
{
    for (Slot *slot; (slot = &queue->slots[++queue->next % WINDOW])->payload; queue->waiting--) {
        g_autoptr(GBytes) payload = g_steal_pointer(&slot->payload);
        queue->deliver(queue->data, reader_of_bytes(payload));
    }
}

void rtp_queue_push(RtpQueue *queue, const RtpPacket *packet, gint64 now)
{
    int ahead = (gint16)(packet->sequence - queue->next);
    if (!queue->has_begun || packet->source != queue->source || ABS(ahead) >= WINDOW) {
        while (queue->waiting > 0)
            advance(queue);
        queue->has_begun = true;
        queue->source = packet->source;
        queue->next = packet->sequence;
        ahead = 0;
    }
    Slot *slot = &queue->slots[packet->sequence % WINDOW];
    if (ahead == 0) {
        queue->deliver(queue->data, packet->payload);
        advance(queue);
    } else if (ahead > 0 && !slot->payload) {
        *slot = (Slot){g_bytes_new(packet->payload.data, packet->payload.size), now};
        queue->waiting++;
    }
}

bool rtp_queue_expire(RtpQueue *queue, gint64 now)
{
    for (int i = 0; i < WINDOW && queue->waiting > 0; i++)
        while (queue->slots[i].payload && now - queue->slots[i].arrived >= REORDER_TIMEOUT)
            advance(queue);
    return queue->waiting > 0;
}
