#include "tools/pack/time-bases.h"

#include <string.h>

enum {
    FIRST_CONTENT_ID = 1,
    NPT_EXTENSION = 0x4000, /* DVB's, for sections of reference descriptors */
};

#define PERIOD MILLISECONDS(250)
/* A reference must stay well within half a turn of the clock. */
#define LONGEST_REFERENCE G_TIME_SPAN_HOUR

void time_bases_init(TimeBases *bases)
{
    *bases = (TimeBases){.running = FIRST_CONTENT_ID};
    for (size_t id = 0; id < G_N_ELEMENTS(bases->values); id++)
        bases->values[id] = id == FIRST_CONTENT_ID ? 0 : NO_NPT;
}

static void advance(TimeBases *bases, gint64 time)
{
    if (bases->running != NO_TIME_BASE)
        bases->values[bases->running] += time - bases->since;
    bases->since = time;
}

void time_bases_apply(TimeBases *bases, const Step *step)
{
    if (step->time == 0 && step->npt.content_id != NO_TIME_BASE) /* it never ran */
        bases->values[FIRST_CONTENT_ID] = NO_NPT;
    if (step->time > 0)
        advance(bases, step->time);
    bases->running = step->npt.content_id;
    if (bases->running == NO_TIME_BASE)
        return;
    gint64 *value = &bases->values[bases->running];
    *value = step->npt.value != NO_NPT ? step->npt.value : MAX(*value, 0);
}

static gint64 ticks_of(gint64 npt)
{
    return microseconds_to_ticks(npt) & (TICKS_WRAP - 1);
}

gint64 time_bases_ticks_at(const TimeBases *bases, gint64 time)
{
    if (bases->running == NO_TIME_BASE)
        return 0;
    return ticks_of(bases->values[bases->running] + time - bases->since);
}

static GBytes *reference_section(const TimeBases *bases, gint64 stc, guint version)
{
    const guint64 reserved = ~(guint64)(TICKS_WRAP - 1);
    g_autoptr(GByteArray) out = g_byte_array_new();
    for (int id = 0; id < (int)G_N_ELEMENTS(bases->values); id++) {
        if (bases->values[id] == NO_NPT)
            continue;
        Span descriptor = span_begin_descriptor(out, DSMCC_TAG_NPT_REFERENCE);
        put_u8(out, id);
        put_number(out, reserved | stc, 5);
        put_number(out, reserved | ticks_of(bases->values[id]), 8);
        put_u16(out, id == bases->running);
        put_u16(out, 1);
        span_end(out, descriptor);
    }
    return section_new((SectionHead){TABLE_DSMCC_DESCRIPTORS, NPT_EXTENSION, version}, out);
}

void time_bases_schedule(const Script *script, const Programme *programme, Playout *playout,
                         guint16 pid)
{
    TimeBases bases;
    time_bases_init(&bases);
    guint step = 0, epoch = 0, version = 0;
    for (gint64 time = 0, next; time == 0 || time <= programme->end; time = next) {
        next = time + LONGEST_REFERENCE;
        for (; step < script->steps->len; step++) {
            const Step *each = script_step(script, step);
            if (each->kind == STEP_NPT && each->time > time) {
                next = MIN(next, each->time);
                break;
            }
            if (each->kind == STEP_NPT)
                time_bases_apply(&bases, each);
        }
        const GArray *epochs = programme->epochs;
        while (epoch < epochs->len && g_array_index(epochs, Epoch, epoch).time <= time)
            epoch++;
        if (epoch < epochs->len)
            next = MIN(next, g_array_index(epochs, Epoch, epoch).time);

        advance(&bases, time);
        GBytes *section = reference_section(&bases, programme_stc_at(programme, time), version++);
        playout_add_table(playout, pid, sections_new(section), time > 0 ? time : programme->start,
                          PERIOD, FOR_EVER);
    }
}
