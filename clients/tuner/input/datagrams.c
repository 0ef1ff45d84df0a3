#include "clients/tuner/input/datagrams.h"

#include <sys/socket.h>
#include <unistd.h>

#include "clients/tuner/input/loop-source.h"
#include "clients/tuner/input/rtp.h"
#include "clients/tuner/input/socket.h"

enum {
    DATAGRAM_MAX_SIZE = 64 << 10,
    DATAGRAMS_AT_ONCE = 64,
    /* Waking for every datagram would cost more than all the decoding. In microseconds. */
    REST = 20000,
};

typedef struct {
    Input input;
    InputSink sink;
    int fd;
    bool expects_rtp;
    LoopSource *loop_source;
    RtpQueue *rtp;
    Framer *framer;
    gint64 now;
    guint8 *buffers;
} Datagrams;

static void on_packet(void *data, const guint8 *packet)
{
    Datagrams *datagrams = data;
    datagrams->sink.packet(datagrams->sink.data, packet, datagrams->now);
}

static void on_payload(void *data, Reader payload)
{
    framer_push(((Datagrams *)data)->framer, payload.data, payload.size);
}

static bool is_whole_packets(Reader bytes)
{
    return bytes.size > 0 && bytes.data[0] == PACKET_SYNC &&
           (bytes.size % PACKET_SIZE == 0 || bytes.size % 204 == 0);
}

/* People mix the two schemes up, so the datagram decides. Bare ones need not start with a packet.
 */
static void take(Datagrams *datagrams, Reader datagram)
{
    RtpPacket packet;
    if (rtp_parse(&packet, datagram) &&
        (datagrams->expects_rtp || is_whole_packets(packet.payload)))
        rtp_queue_push(datagrams->rtp, &packet, datagrams->now);
    else
        on_payload(datagrams, datagram);
}

static void receive(void *data)
{
    Datagrams *datagrams = data;
    struct iovec vectors[DATAGRAMS_AT_ONCE];
    struct mmsghdr messages[DATAGRAMS_AT_ONCE];
    for (size_t i = 0; i < DATAGRAMS_AT_ONCE; i++) {
        vectors[i] = (struct iovec){datagrams->buffers + i * DATAGRAM_MAX_SIZE, DATAGRAM_MAX_SIZE};
        messages[i] = (struct mmsghdr){{.msg_iov = &vectors[i], .msg_iovlen = 1}};
    }
    int count = recvmmsg(datagrams->fd, messages, DATAGRAMS_AT_ONCE, 0, NULL);
    datagrams->now = g_get_monotonic_time();
    for (int i = 0; i < count; i++)
        take(datagrams, (Reader){vectors[i].iov_base, messages[i].msg_len});
    bool is_reordering = rtp_queue_expire(datagrams->rtp, datagrams->now);
    if (count == DATAGRAMS_AT_ONCE || (count <= 0 && !is_reordering))
        loop_source_set(datagrams->loop_source, datagrams->fd, -1);
    else
        loop_source_set(datagrams->loop_source, -1, datagrams->now + REST);
    datagrams->sink.batch_done(datagrams->sink.data);
}

static void hold(Input *input, bool held)
{
    Datagrams *datagrams = (Datagrams *)input;
    loop_source_set(datagrams->loop_source, held ? -1 : datagrams->fd, -1);
}

static void datagrams_free(Input *input)
{
    Datagrams *datagrams = (Datagrams *)input;
    loop_source_free(datagrams->loop_source);
    close(datagrams->fd);
    rtp_queue_free(datagrams->rtp);
    framer_free(datagrams->framer);
    g_free(datagrams->buffers);
    g_free(datagrams);
}

Input *datagrams_open(const char *uri, const InputSink *sink, GError **error)
{
    int fd = socket_open_receiver(uri, error);
    if (fd < 0)
        return NULL;
    Datagrams *datagrams = g_new(Datagrams, 1);
    *datagrams = (Datagrams){
        .input = {.is_live = true, .hold = hold, .free = datagrams_free},
        .sink = *sink,
        .fd = fd,
        .expects_rtp = g_str_equal(g_uri_peek_scheme(uri), "rtp"),
        .loop_source = loop_source_new(receive, datagrams),
        .rtp = rtp_queue_new(on_payload, datagrams),
        .framer = framer_new(on_packet, datagrams),
        .buffers = g_malloc((size_t)DATAGRAMS_AT_ONCE * DATAGRAM_MAX_SIZE),
    };
    return &datagrams->input;
}
