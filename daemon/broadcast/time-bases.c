#include "daemon/broadcast/time-bases.h"

#include <math.h>

#include "common/timer.h"
#include "protocol/time-value.h"

#define STC_PERIOD (((gint64)1 << 33) * 100 / 9)

enum {
    DISCONTINUITY = G_USEC_PER_SEC,
    /* Round a discontinuity, the player and the tuner may speak of different timelines. */
    DOUBTFUL_CHANGE = 300 * 1000,
    LEAST_LAG = -500 * 1000,
    GREATEST_LAG = 5 * G_USEC_PER_SEC,
    FURTHEST_REFERENCE = 60 * G_USEC_PER_SEC,
    /* A tuner believes a jump only from its second PCR, and one of those may be lost. */
    PCR_TIMEOUT = 500 * 1000,
    DRY_SPELL = 2 * G_USEC_PER_SEC,
    NPT_JUMP = 100 * 1000,
    TOLERANCE = 2000,
    MAX_WAITING_REFERENCES = 256,
};

/* Programme time was `time` at `moment`. */
typedef struct {
    gint64 time, moment;
    bool advancing;
} Reading;

typedef struct {
    int id;
    gint64 time, npt;
    double rate;
    gint64 stc; /* what `time` was worked out from */
} Reference;

/* A reference that the picture has yet to reach. */
typedef struct {
    Reference reference;
    gint64 from;   /* the programme time from which it holds */
    bool is_far;   /* from the clock, so it may be of a timeline whose first PCR is still to come */
    bool is_ahead; /* it announces a change that is to come */
    gint64 arrived;
} Waiting;

struct NptCue {
    TimeBases *owner;
    int id;
    gint64 npt;
    gint64 earliest; /* the references that came before it may change what its NPT means */
    NptReachedFunc reached;
    void *data;
};

struct TimeBases {
    Reading arrival, picture;
    Reading told; /* the picture's, when `changed` was last called */
    gint64 stc;   /* at `arrival`; negative until it is known */
    gint64 lag;
    bool is_in_doubt; /* the last picture reported was not believed */
    bool follows_player;
    bool has_run_dry; /* it did until the player stood still */
    bool is_signalled;
    gint64 zero;      /* the programme time of the channel's time zero */
    GArray *in_force; /* of Reference */
    GArray *waiting;
    int current;
    GQueue cues;
    RodaTimer *timer;
    void (*changed)(void *data);
    void *data;
};

static gint64 time_at(const Reading *reading, gint64 moment)
{
    return reading->time + (reading->advancing ? moment - reading->moment : 0);
}

static gint64 picture_time(const TimeBases *bases)
{
    return time_at(&bases->picture, g_get_monotonic_time());
}

/* The short way round. */
static gint64 time_of_stc(const TimeBases *bases, gint64 stc)
{
    gint64 ahead = (stc % STC_PERIOD - bases->stc + 2 * STC_PERIOD + STC_PERIOD / 2) % STC_PERIOD;
    return bases->arrival.time + ahead - STC_PERIOD / 2;
}

static gint64 npt_at(const Reference *reference, gint64 time)
{
    return reference->npt + llround((double)(time - reference->time) * reference->rate);
}

static Reference *find(const TimeBases *bases, int id)
{
    /* Where the stream signals no time base, any id means the only one there is. */
    id = id == TIME_BASE_UNNAMED || !bases->is_signalled ? bases->current : id;
    for (guint i = 0; i < bases->in_force->len; i++)
        if (g_array_index(bases->in_force, Reference, i).id == id)
            return &g_array_index(bases->in_force, Reference, i);
    return NULL;
}

/* G_MAXINT64 for never, as things stand. */
static gint64 time_of_cue(const NptCue *cue, gint64 now)
{
    const Reference *base = find(cue->owner, cue->id);
    if (!base ||
        (base->rate <= 0 && (cue->id == TIME_BASE_UNNAMED || npt_at(base, now) < cue->npt)))
        return G_MAXINT64;
    double wait = (double)(cue->npt - npt_at(base, now)) / (base->rate > 0 ? base->rate : 1);
    gint64 time = now + llround(CLAMP(wait, -(double)RODA_TIME_MAX, (double)RODA_TIME_MAX));
    return cue->earliest > now ? MAX(time, cue->earliest) : time;
}

static NptCue *first_cue(const TimeBases *bases, gint64 now, gint64 *time)
{
    NptCue *first = NULL;
    *time = G_MAXINT64;
    for (GList *each = bases->cues.head; each; each = each->next) {
        gint64 own = time_of_cue(each->data, now);
        first = own < *time ? each->data : first;
        *time = MIN(*time, own);
    }
    return first;
}

static void set_timer(TimeBases *bases)
{
    gint64 moment = g_get_monotonic_time();
    gint64 now = time_at(&bases->picture, moment), next;
    first_cue(bases, now, &next);
    for (guint i = 0; i < bases->waiting->len; i++)
        next = MIN(next, g_array_index(bases->waiting, Waiting, i).from);
    bool never = next == G_MAXINT64 || (next > now && !bases->picture.advancing);
    roda_timer_set(bases->timer, never ? RODA_NEVER : moment + MAX(next - now, 0));
}

static void note_change(TimeBases *bases)
{
    bases->told = bases->picture;
    bases->changed(bases->data);
}

static void set_picture(TimeBases *bases, Reading picture)
{
    bases->picture = picture;
    bases->has_run_dry &= !picture.advancing;
    if (picture.advancing != bases->told.advancing ||
        ABS(picture.time - time_at(&bases->told, picture.moment)) > TOLERANCE)
        note_change(bases);
    set_timer(bases);
}

static void choose_current(TimeBases *bases, const Reference *reference, const Reference *old)
{
    bool is_first = !find(bases, TIME_BASE_UNNAMED);
    bool comes_on =
        reference->rate != 0 &&
        (!old || old->rate == 0 || ABS(npt_at(old, reference->time) - reference->npt) > NPT_JUMP);
    if (is_first || comes_on)
        bases->current = reference->id;
    for (guint i = 0; reference->rate == 0 && i < bases->in_force->len; i++) {
        const Reference *other = &g_array_index(bases->in_force, Reference, i);
        if (bases->current == reference->id && other->rate != 0)
            bases->current = other->id;
    }
    /* A cue that came before any time base stays with the first that runs. */
    for (GList *each = comes_on ? bases->cues.head : NULL; each; each = each->next)
        if (((NptCue *)each->data)->id == TIME_BASE_UNNAMED)
            ((NptCue *)each->data)->id = bases->current;
}

static void put_in_force(TimeBases *bases, const Reference *reference)
{
    Reference *old = find(bases, reference->id);
    choose_current(bases, reference, old);
    if (old)
        *old = *reference;
    else
        g_array_append_vals(bases->in_force, reference, 1);
    note_change(bases);
}

/* Drops those of its time base that only wait for a PCR, and holds no later than they would. */
static void supersede(TimeBases *bases, Waiting *newer, gint64 arrived_by)
{
    for (guint i = bases->waiting->len; i > 0; i--) {
        const Waiting *old = &g_array_index(bases->waiting, Waiting, i - 1);
        if (old->reference.id == newer->reference.id && old->is_far && !old->is_ahead &&
            old->arrived <= arrived_by) {
            newer->from = MIN(newer->from, old->from);
            g_array_remove_index(bases->waiting, i - 1);
        }
    }
}

static void on_timer(void *data)
{
    TimeBases *bases = data;
    gint64 now = picture_time(bases), time;
    for (guint i = 0; i < bases->waiting->len;) {
        Waiting waiting = g_array_index(bases->waiting, Waiting, i);
        if (waiting.from > now) {
            i++;
            continue;
        }
        g_array_remove_index(bases->waiting, i);
        put_in_force(bases, &waiting.reference);
        /* The last repeat of the reference before it must not undo it. */
        if (waiting.is_ahead) {
            supersede(bases, &waiting, waiting.from);
            i = 0;
        }
    }
    for (NptCue *cue; (cue = first_cue(bases, now, &time)) && time <= now;) {
        NptCue reached = *cue;
        npt_cue_free(cue);
        reached.reached(reached.data, npt_at(find(bases, reached.id), now));
    }
    set_timer(bases);
}

void time_bases_reset(TimeBases *bases)
{
    bases->arrival = bases->picture = (Reading){0, g_get_monotonic_time(), true};
    bases->stc = -1;
    bases->lag = 0;
    bases->has_run_dry = bases->follows_player = bases->is_signalled = bases->is_in_doubt = false;
    bases->current = TIME_BASE_UNNAMED;
    g_array_set_size(bases->in_force, 0);
    g_array_set_size(bases->waiting, 0);
    note_change(bases);
    set_timer(bases);
}

TimeBases *time_bases_new(void (*changed)(void *data), void *data)
{
    TimeBases *bases = g_new(TimeBases, 1);
    *bases = (TimeBases){.in_force = g_array_new(FALSE, FALSE, sizeof(Reference)),
                         .waiting = g_array_new(FALSE, FALSE, sizeof(Waiting)),
                         .timer = roda_timer_new(G_PRIORITY_DEFAULT, on_timer, bases),
                         .changed = changed,
                         .data = data};
    time_bases_reset(bases);
    return bases;
}

void time_bases_free(TimeBases *bases)
{
    roda_timer_free(bases->timer);
    g_array_unref(bases->in_force);
    g_array_unref(bases->waiting);
    g_free(bases);
}

static gint64 arrival_time(const TimeBases *bases)
{
    return time_at(&bases->arrival, g_get_monotonic_time());
}

/* It holds from no sooner than the picture that it came with. */
static void date(const TimeBases *bases, Waiting *waiting, gint64 now, gint64 timeout)
{
    gint64 time = bases->stc < 0 ? now : time_of_stc(bases, waiting->reference.stc);
    waiting->reference.time = time;
    waiting->is_far = bases->stc < 0 || ABS(time - now) > DISCONTINUITY;
    waiting->is_ahead = time > now && time < now + FURTHEST_REFERENCE;
    waiting->from =
        waiting->is_ahead ? time : MIN(waiting->from, now + (waiting->is_far ? timeout : 0));
}

/* What came just before a PCR that moved the clock was dated by the clock as it had been. */
static void date_again(TimeBases *bases, bool jumps)
{
    gint64 now = arrival_time(bases);
    for (guint i = 0; i < bases->waiting->len; i++)
        if (!jumps || g_array_index(bases->waiting, Waiting, i).is_far)
            date(bases, &g_array_index(bases->waiting, Waiting, i), now, 0);
    for (GList *each = bases->cues.head; each; each = each->next)
        ((NptCue *)each->data)->earliest = MIN(((NptCue *)each->data)->earliest, now);
}

/* With no clock to go by, they were dated by their arrival. */
static void date_those_in_force(TimeBases *bases)
{
    if (!bases->is_signalled || bases->in_force->len == 0)
        return;
    for (guint i = 0; i < bases->in_force->len; i++) {
        Reference *reference = &g_array_index(bases->in_force, Reference, i);
        reference->time = time_of_stc(bases, reference->stc);
    }
    note_change(bases);
}

void time_bases_set_clock(TimeBases *bases, gint64 stc, gint64 moment)
{
    gint64 expected = time_at(&bases->arrival, moment);
    bool is_first = bases->stc < 0;
    gint64 time = is_first ? expected : time_of_stc(bases, stc);
    /* A clock that has only fallen behind is that of a sender which stalled. */
    bool jumps = time < bases->arrival.time - DOUBTFUL_CHANGE || time > expected + DISCONTINUITY;
    if (jumps)
        time = bases->picture.advancing ? expected : bases->picture.time + bases->lag;
    bases->stc = stc % STC_PERIOD;
    bases->arrival = (Reading){time, moment, true};
    if (is_first || jumps || time < expected - DOUBTFUL_CHANGE)
        date_again(bases, jumps);
    if (is_first)
        date_those_in_force(bases);
    /* A player that has run dry will say when it goes on, unless its video has gone for good. */
    bool awaits_player = bases->has_run_dry && time - bases->lag < bases->picture.time + DRY_SPELL;
    if (!bases->follows_player && !awaits_player)
        set_picture(bases, (Reading){time - bases->lag, moment, true});
    set_timer(bases);
}

void time_bases_add_reference(TimeBases *bases, int id, gint64 stc, gint64 npt, double rate)
{
    if (!bases->is_signalled)
        g_array_set_size(bases->in_force, 0);
    bases->is_signalled = true;
    /* Whoever has just tuned in has no NPT to go on with meanwhile. */
    const Reference *current = find(bases, TIME_BASE_UNNAMED);
    bool is_patient = bases->stc < 0 || find(bases, id) || (current && current->rate != 0);
    Waiting waiting = {{id, .npt = npt, rate, stc}, G_MAXINT64, .arrived = arrival_time(bases)};
    date(bases, &waiting, waiting.arrived, is_patient ? PCR_TIMEOUT : 0);
    if (bases->stc >= 0 && !waiting.is_ahead)
        supersede(bases, &waiting, G_MAXINT64);
    g_array_set_size(bases->waiting, MIN(bases->waiting->len, MAX_WAITING_REFERENCES - 1));
    g_array_append_val(bases->waiting, waiting);
    set_timer(bases);
}

void time_bases_set_picture(TimeBases *bases, gint64 stc, gint64 moment, bool advancing)
{
    if (!advancing) {
        bases->has_run_dry |= bases->follows_player;
        bases->follows_player = false;
        set_picture(bases, (Reading){time_at(&bases->picture, moment), moment, false});
        return;
    }
    gint64 time = time_of_stc(bases, stc);
    gint64 lag = time_at(&bases->arrival, moment) - time;
    bases->is_in_doubt = !bases->is_in_doubt && bases->follows_player &&
                         ABS(time - time_at(&bases->picture, moment)) > DOUBTFUL_CHANGE;
    if (bases->stc < 0 || bases->is_in_doubt || lag < LEAST_LAG || lag > GREATEST_LAG)
        return;
    bases->lag = lag;
    bases->follows_player = true;
    set_picture(bases, (Reading){time, moment, true});
}

void time_bases_lose_picture(TimeBases *bases)
{
    gint64 moment = g_get_monotonic_time();
    bases->follows_player = false;
    set_picture(bases, (Reading){time_at(&bases->picture, moment), moment, true});
}

void time_bases_lose_signal(TimeBases *bases)
{
    if (!bases->follows_player)
        time_bases_set_picture(bases, 0, g_get_monotonic_time(), false);
}

void time_bases_begin(TimeBases *bases, gint64 moment)
{
    bases->zero = time_at(&bases->picture, moment);
}

void time_bases_assume(TimeBases *bases)
{
    if (bases->is_signalled || bases->in_force->len > 0)
        return;
    put_in_force(bases, &(Reference){TIME_BASE_UNNAMED, bases->zero, 0, 1});
    set_timer(bases);
}

GArray *time_bases_list(const TimeBases *bases, gint64 moment)
{
    GArray *list = g_array_new(FALSE, FALSE, sizeof(TimeBase));
    gint64 now = time_at(&bases->picture, moment);
    for (guint i = 0; i < bases->in_force->len; i++) {
        const Reference *reference = &g_array_index(bases->in_force, Reference, i);
        TimeBase base = {reference->id, npt_at(reference, now),
                         bases->picture.advancing ? reference->rate : 0,
                         reference->id == bases->current};
        g_array_append_val(list, base);
    }
    return list;
}

bool time_bases_read(const TimeBases *bases, int id, gint64 *npt)
{
    const Reference *base = find(bases, id);
    if (base)
        *npt = npt_at(base, picture_time(bases));
    return base;
}

/* When the references of a time base that have come so far will have waited for their PCR. */
static gint64 time_settled(const TimeBases *bases, int id)
{
    gint64 now = arrival_time(bases), time = now;
    for (guint i = 0; i < bases->waiting->len; i++) {
        const Waiting *waiting = &g_array_index(bases->waiting, Waiting, i);
        if (waiting->is_far && waiting->reference.id == id)
            time = MAX(time, MIN(waiting->from, now + PCR_TIMEOUT));
    }
    return time;
}

NptCue *time_bases_await(TimeBases *bases, int id, gint64 npt, NptReachedFunc reached, void *data)
{
    NptCue *cue = g_new(NptCue, 1);
    if (id == TIME_BASE_UNNAMED && find(bases, id))
        id = bases->current;
    *cue = (NptCue){bases, id, npt, time_settled(bases, id), reached, data};
    g_queue_push_tail(&bases->cues, cue);
    set_timer(bases);
    return cue;
}

void npt_cue_free(NptCue *cue)
{
    if (cue)
        g_queue_remove(&cue->owner->cues, cue);
    g_free(cue);
}
