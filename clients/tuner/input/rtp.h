/* Takes the headers off RTP packets (RFC 3550, RFC 2250), and puts them back in order. */
#pragma once

#include "mpeg/ts/reader.h"

typedef struct {
    guint16 sequence;
    guint32 source;
    Reader payload;
} RtpPacket;

bool rtp_parse(RtpPacket *packet, Reader datagram);

typedef struct RtpQueue RtpQueue;

RtpQueue *rtp_queue_new(void (*deliver)(void *data, Reader payload), void *data);
void rtp_queue_free(RtpQueue *queue);

/* A repeat is dropped, and one that is early waits for those before it. */
void rtp_queue_push(RtpQueue *queue, const RtpPacket *packet, gint64 now);

/* Gives up on what has been missing for too long. True if any packet still waits. */
bool rtp_queue_expire(RtpQueue *queue, gint64 now);
