/* Transport packets (ISO/IEC 13818-1 2.4.3), and finding them in a stream of bytes. */
#pragma once

#include "mpeg/ts/numbers.h"
#include "mpeg/ts/reader.h"

static inline guint16 packet_pid(const guint8 *packet)
{
    return (packet[1] & 0x1F) << 8 | packet[2];
}

static inline bool packet_is_damaged(const guint8 *packet)
{
    return packet[1] & 0x80;
}

static inline bool packet_starts_unit(const guint8 *packet)
{
    return packet[1] & 0x40;
}

static inline guint8 packet_counter(const guint8 *packet)
{
    return packet[3] & 0x0F;
}

/* Empty if there is none, or it is scrambled. */
Reader packet_payload(const guint8 *packet);

/* The clock reference in ticks, if the packet has one. */
bool packet_pcr(const guint8 *packet, gint64 *ticks);

/* The presentation time of the PES packet that starts here, if one does. */
bool packet_pts(const guint8 *packet, gint64 *ticks);

/*
 * Cuts bytes into packets that lie 188, 192 or 204 bytes apart, and finds them again after bytes
 * are lost or added.
 */
typedef struct Framer Framer;

/* `packet` is PACKET_SIZE bytes, whatever the spacing. */
typedef void (*PacketFunc)(void *data, const guint8 *packet);

Framer *framer_new(PacketFunc found, void *data);
void framer_free(Framer *framer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Framer, framer_free)

void framer_push(Framer *framer, const guint8 *bytes, size_t size);

/* At the end of the input: gives up the packets that were too few to be sure of. */
void framer_finish(Framer *framer);

/* The spacing last found; 0 if there has been no packet. */
int framer_spacing(const Framer *framer);
