/*
 * Everything that is added to the stream, decided before a byte is written: which sections go out
 * on which PID, from when and how often. The multiplexer draws packets from it as time passes.
 *
 * Times are microseconds from the programme's first picture.
 */
#pragma once

#include "mpeg/ts/writer.h"

typedef struct Playout Playout;

#define FOR_EVER G_MAXINT64
#define MILLISECONDS(count) ((gint64)(count)*1000)

Playout *playout_new(void);
void playout_free(Playout *playout);

/*
 * Takes the sections of a table, and sends them at `from` and then every `period` before `until`.
 * They replace the last ones added with the same table_id and table_id_extension. When packets are
 * scarce, PIDs are served in the order in which they were first named here.
 */
void playout_add_table(Playout *playout, guint16 pid, GPtrArray *sections, gint64 from,
                       gint64 period, gint64 until);

/* Bits a second, counting whole packets. */
typedef struct {
    gint64 first, later;
} CycleRates;

/* Takes the sections of a carousel, and sends them round and round, after all tables. */
void playout_add_cycle(Playout *playout, guint16 pid, GPtrArray *sections, gint64 from,
                       gint64 until, CycleRates rates);

/* What the sections take up in the stream. */
gint64 sections_bits(const GPtrArray *sections);

/* Fills in the next packet that is due, if there is one. `now` never goes back. */
bool playout_take(Playout *playout, gint64 now, guint8 *packet);

/* Whether something that was due has never gone out whole, and from when it was due. */
bool playout_find_unsent(const Playout *playout, gint64 now, gint64 *from);
