#include "clients/tuner/tuner.h"

#include "clients/tuner/applications.h"
#include "clients/tuner/clock.h"
#include "clients/tuner/editor.h"
#include "clients/tuner/feeds.h"
#include "clients/tuner/input/loop-source.h"
#include "clients/tuner/input/open.h"
#include "clients/tuner/selection.h"
#include "clients/tuner/status-reports.h"
#include "clients/tuner/time-bases.h"
#include "common/report.h"
#include "mpeg/si/service-records.h"

/* Microseconds. */
enum {
    CHOICE_TIMEOUT = G_USEC_PER_SEC,
    /* For the PAT or the SDT. Packets that waited longer would be gone from the feeds' history. */
    ID_TIMEOUT = 1900 * 1000,
    /* A command that is being repeated on the air is heard within this. */
    LONGEST_REPEAT = 10 * G_USEC_PER_SEC,
    SIGNAL_TIMEOUT = 2 * G_USEC_PER_SEC,
    /* How far into a new lap of a loop its clock has told us so. */
    LAP_NOTICE = G_USEC_PER_SEC / 4,
};

typedef enum {
    SIGNAL_WAITING,
    SIGNAL_RECEIVING,
    SIGNAL_LOST,
    SIGNAL_OVER
} Signal;

struct Tuner {
    char *source;
    Warnings *warnings;
    Channel *channel;
    Input *input; /* NULL if it could not be opened */
    Decoder *decoder;
    Selection selection;
    Feeds *feeds;
    Store *store;
    Applications *applications;
    CommandQueue *commands;
    StatusReports reports;

    Signal signal;
    LoopSource *watchdog;
    bool has_announced;   /* the services, to the formatter */
    bool is_held;         /* until it answers */
    gint64 skipped_until; /* packets from before this moment were seen by an earlier tuner */
    gint64 moment;        /* of the latest packet */
    gint64 elapsed;       /* since the first one, with gaps cut short */
    gint64 skip;          /* how much of that is passed over */
    gint64 pat_heard;     /* first, by `elapsed`; 0 before that */
    bool has_packets;     /* in this batch */

    /* What the formatter has not been told yet. */
    Changes changes;
    gint64 time_moment;
    Clock clock;
    bool is_clock_new;
    GArray *time_bases;

    ApplicationsSummary summary;
    gint64 launched;           /* when an application last was, by `elapsed` */
    bool has_started_document; /* by a command */
};

static bool is_skipping(const Tuner *tuner)
{
    return tuner->moment < tuner->skipped_until;
}

static void on_event(void *data, StreamEvent *event)
{
    Tuner *tuner = data;
    event->is_fresh = tuner->elapsed - tuner->skip >= LONGEST_REPEAT;
    if (event->command && !is_skipping(tuner))
        command_queue_add(tuner->commands, event, tuner->elapsed);
}

static void on_time_base(void *data, const TimeBase *base)
{
    Tuner *tuner = data;
    time_bases_add(tuner->time_bases, base, &tuner->clock);
}

static void sweep(void *data)
{
    Tuner *tuner = data;
    if (channel_is_settled(tuner->channel))
        store_sweep(tuner->store, tuner->decoder->carousels);
}

static void run_command(void *data, const StreamEvent *event, const Resolution *resolution)
{
    Tuner *tuner = data;
    editor_send(tuner->channel, tuner->store, event, resolution);
    /* Files from NCL sections get a new folder with every command that names them. */
    if (resolution->pushed->entries->len > 0)
        sweep(tuner);
    RodaEditTag tag = event->command->tag;
    if (tag == RODA_EDIT_START_DOCUMENT || tag == RODA_EDIT_STOP_DOCUMENT ||
        tag == RODA_EDIT_REMOVE_DOCUMENT || tag == RODA_EDIT_CLOSE_BASE)
        tuner->has_started_document = tag == RODA_EDIT_START_DOCUMENT;
}

static void follow_clock(Tuner *tuner, ClockReading pcr)
{
    gint64 before = tuner->clock.latest.stc;
    ClockNews news = clock_observe(&tuner->clock, pcr);
    tuner->is_clock_new |= news != CLOCK_NO_NEWS;
    if (news >= CLOCK_JUMPED) {
        events_follow_jump(tuner->decoder->events, news == CLOCK_WENT_BACK);
        time_bases_follow_jump(tuner->time_bases, before, pcr.stc);
    }
    /* In a loop, commands run again only when what they did before is gone. */
    bool has_run_on = tuner->summary.any_may_run && tuner->elapsed - tuner->launched > LAP_NOTICE;
    if (news == CLOCK_WENT_BACK && !has_run_on && !tuner->has_started_document)
        events_forget_laps(tuner->decoder->events);
}

static void decode(Tuner *tuner, const guint8 *packet, gint64 moment, bool is_watched)
{
    gint64 pcr;
    if (packet_pid(packet) == tuner->selection.pcr_pid && packet_pcr(packet, &pcr))
        follow_clock(tuner, (ClockReading){pcr, moment});
    if (!is_watched)
        return;
    Decoder *decoder = tuner->decoder;
    decoder_push_packet(decoder, packet);
    if (decoder->changes & CHANGED_SERVICES)
        selection_follow(&tuner->selection, decoder);
    if (decoder->changes & CHANGED_TIME)
        tuner->time_moment = moment;
    tuner->changes |= decoder->changes;
    decoder->changes = 0;
}

/* What went by before the service was chosen. */
static void catch_up(void *data, const guint8 *packet, gint64 moment)
{
    Tuner *tuner = data;
    decode(tuner, packet, moment, selection_has_data_on(&tuner->selection, packet_pid(packet)));
}

static void set_signal(Tuner *tuner, Signal signal, const char *failure)
{
    static const char *const names[] = {"waiting", "receiving", "lost", "ended"};
    tuner->signal = signal;
    channel_set_signal(tuner->channel, failure ? "failed" : names[signal], failure);
    if (signal != SIGNAL_OVER)
        return;
    loop_source_set(tuner->watchdog, -1, -1);
    if (tuner->input)
        tuner->input->hold(tuner->input, true);
}

/* True once there is a service to tell of. */
static bool choose_service(Tuner *tuner, bool is_end)
{
    Decoder *decoder = tuner->decoder;
    if (selection_pmt(decoder))
        return true;
    /* A one-seg PMT needs no PAT, but the channel's base and stores go by the stream's id. */
    if (decoder->multiplex->id < 0 && !is_end && tuner->elapsed < ID_TIMEOUT)
        return false;
    if (decoder->multiplex->has_pat && !tuner->pat_heard)
        tuner->pat_heard = MAX(tuner->elapsed, 1);
    bool is_first = decoder->chosen_service < 0;
    bool may_wait = !is_end && tuner->elapsed - tuner->pat_heard < CHOICE_TIMEOUT;
    if (selection_choose(&tuner->selection, decoder, may_wait)) {
        tuner->changes |= CHANGED_SERVICES;
        if (is_first)
            feeds_replay(tuner->feeds, catch_up, tuner);
        return selection_pmt(decoder);
    }
    g_autofree char *cause =
        is_first && !may_wait ? selection_explain(&tuner->selection, decoder, is_end) : NULL;
    if (cause)
        set_signal(tuner, SIGNAL_OVER, cause);
    return false;
}

static void send_time(Tuner *tuner)
{
    if (tuner->is_clock_new)
        channel_call(tuner->channel, "SetClock",
                     g_variant_new("(tx)", tuner->clock.reading.stc, tuner->clock.reading.moment));
    tuner->is_clock_new = false;
    time_bases_send(tuner->time_bases, tuner->channel);
}

static void send_applications(Tuner *tuner)
{
    GVariant *list =
        applications_update(tuner->applications, selection_pmt(tuner->decoder), &tuner->summary);
    if (list)
        channel_set_applications(tuner->channel, list);
    if (tuner->summary.any_launched) {
        tuner->launched = tuner->elapsed;
        events_forget_laps(tuner->decoder->events);
    }
}

typedef enum {
    MORE_TO_COME,
    NO_MORE_FOR_NOW,
    NO_MORE
} InputState;

static void report(Tuner *tuner, InputState input_state)
{
    Decoder *decoder = tuner->decoder;
    if (!choose_service(tuner, input_state == NO_MORE) ||
        (is_skipping(tuner) && input_state != NO_MORE))
        return;
    if (tuner->changes & CHANGED_SERVICES)
        channel_set_services(tuner->channel,
                             service_records_channel(decoder->multiplex, decoder->chosen_service),
                             service_records_streams(decoder->multiplex));
    if (!tuner->has_announced && !tuner->input->is_live && input_state != NO_MORE) {
        tuner->is_held = true;
        tuner->input->hold(tuner->input, true);
    }
    tuner->has_announced = true;
    if (tuner->is_held)
        return;

    Changes changes = tuner->changes;
    tuner->changes = 0;
    send_time(tuner);
    status_reports_send(&tuner->reports, tuner->channel,
                        &(StatusChanges){decoder, changes, tuner->summary.any_may_run,
                                         tuner->elapsed, tuner->time_moment,
                                         input_state != MORE_TO_COME});
    if (changes & (CHANGED_SERVICES | CHANGED_APPLICATIONS | CHANGED_FILES))
        send_applications(tuner);
    command_queue_advance(
        tuner->commands,
        &(QueueMoment){tuner->elapsed, changes, tuner->summary.state, input_state == NO_MORE});
    if (changes & CHANGED_FILES) {
        carousels_age(decoder->carousels);
        sweep(tuner);
    }
}

static void on_packet(void *data, const guint8 *packet, gint64 moment)
{
    Tuner *tuner = data;
    if (tuner->moment)
        tuner->elapsed += CLAMP(moment - tuner->moment, 0, SIGNAL_TIMEOUT);
    tuner->moment = moment;
    tuner->has_packets = true;
    guint16 pid = packet_pid(packet);
    if (pid == PID_NULL || packet_is_damaged(packet))
        return;
    bool is_watched = tuner->selection.is_watched[pid];
    if (!is_watched || packet_pcr(packet, &(gint64){0}))
        feeds_push(tuner->feeds, packet, moment);
    decode(tuner, packet, moment, is_watched);
    /* Skipped packets go by too fast to be caught up with afterwards. */
    if (is_skipping(tuner) && tuner->decoder->chosen_service < 0 && tuner->signal != SIGNAL_OVER)
        choose_service(tuner, false);
}

static void on_batch_done(void *data)
{
    Tuner *tuner = data;
    if (!tuner->has_packets || tuner->signal == SIGNAL_OVER)
        return;
    tuner->has_packets = false;
    if (tuner->signal != SIGNAL_RECEIVING) {
        set_signal(tuner, SIGNAL_RECEIVING, NULL);
        loop_source_set(tuner->watchdog, -1, tuner->moment + SIGNAL_TIMEOUT);
    }
    feeds_flush(tuner->feeds);
    report(tuner, MORE_TO_COME);
}

static void check_signal(void *data)
{
    Tuner *tuner = data;
    gint64 now = g_get_monotonic_time();
    gint64 deadline = tuner->moment + SIGNAL_TIMEOUT;
    if (is_skipping(tuner))
        deadline = now + SIGNAL_TIMEOUT;
    if (tuner->is_held || now < deadline) {
        loop_source_set(tuner->watchdog, -1, tuner->is_held ? -1 : deadline);
        return;
    }
    loop_source_set(tuner->watchdog, -1, -1);
    set_signal(tuner, SIGNAL_LOST, NULL);
    clock_interrupt(&tuner->clock);
    tuner->elapsed += SIGNAL_TIMEOUT;
    report(tuner, NO_MORE_FOR_NOW);
}

static void on_ended(void *data, const char *failure)
{
    Tuner *tuner = data;
    feeds_flush(tuner->feeds);
    if (!failure)
        report(tuner, NO_MORE);
    if (tuner->signal != SIGNAL_OVER)
        set_signal(tuner, SIGNAL_OVER, failure);
}

static void on_feed(void *data, int fd, const guint16 *pids, size_t count)
{
    feeds_add(((Tuner *)data)->feeds, fd, pids, count);
}

static void on_ready(void *data)
{
    Tuner *tuner = data;
    if (!tuner->is_held)
        return;
    tuner->is_held = false;
    gint64 now = g_get_monotonic_time();
    /* The pause is no part of the stream's time. */
    clock_shift(&tuner->clock, now - tuner->moment);
    tuner->time_moment += now - tuner->moment;
    tuner->moment = now;
    loop_source_set(tuner->watchdog, -1, now + SIGNAL_TIMEOUT);
    tuner->input->hold(tuner->input, false);
    report(tuner, MORE_TO_COME);
}

static void warn(void *data, const char *message)
{
    roda_report(((Tuner *)data)->source, "warning", "%s", message);
}

Tuner *tuner_new(RodaBus *bus, const TunerOptions *options)
{
    static const DecoderListener decoder_listener = {{on_event, on_time_base}};
    static const ChannelListener channel_listener = {on_feed, on_ready, sweep};
    Tuner *tuner = g_new0(Tuner, 1);
    tuner->source = g_strdup(options->source);
    tuner->skip = options->skip;
    tuner->warnings = warnings_new(warn, tuner);
    tuner->channel = channel_new(bus, tuner->warnings, &channel_listener, tuner);
    tuner->decoder = decoder_new(&decoder_listener, tuner, tuner->warnings);
    selection_init(&tuner->selection, options->service, tuner->decoder);
    tuner->feeds = feeds_new();
    tuner->store = store_new(options->folder, tuner->warnings);
    tuner->applications = applications_new(tuner->decoder, tuner->store);
    tuner->commands = command_queue_new(tuner->decoder, run_command, tuner);
    tuner->watchdog = loop_source_new(check_signal, tuner);
    tuner->time_bases = g_array_new(false, false, sizeof(TimeBase));
    g_autoptr(GError) error = NULL;
    tuner->input = input_open(options->source, options->skip,
                              &(InputSink){on_packet, on_batch_done, on_ended, tuner}, &error);
    set_signal(tuner, error ? SIGNAL_OVER : SIGNAL_WAITING, error ? error->message : NULL);
    return tuner;
}

void tuner_free(Tuner *tuner)
{
    if (!tuner)
        return;
    if (tuner->input)
        tuner->input->free(tuner->input);
    g_array_unref(tuner->time_bases);
    loop_source_free(tuner->watchdog);
    command_queue_free(tuner->commands);
    applications_free(tuner->applications);
    store_free(tuner->store);
    feeds_free(tuner->feeds);
    selection_clear(&tuner->selection);
    decoder_free(tuner->decoder);
    channel_free(tuner->channel);
    warnings_free(tuner->warnings);
    g_free(tuner->source);
    g_free(tuner);
}

RodaRights tuner_rights(const Tuner *tuner)
{
    return tuner->input ? tuner->input->rights : 0;
}

void tuner_start(Tuner *tuner)
{
    tuner->skipped_until = g_get_monotonic_time();
    if (tuner->input)
        tuner->input->hold(tuner->input, false);
}
