#include "daemon/broadcast/channel.h"

#include <math.h>

#include "daemon/ncl/received-folder.h"
#include "protocol/time-value.h"

enum {
    PLAYER_TIMEOUT_MS = 10000,
    /* Applications wait for the first picture, but not for a key frame that is far off. */
    PICTURE_TIMEOUT_MS = 2500,
    END_TIMEOUT_MS = 5000,
    /* Enough for NPT references that come once a second, with one lost. */
    NPT_TIMEOUT_MS = 2000,
    MAX_RATE = 1000,
};

typedef enum {
    SIGNAL_UNKNOWN,
    SIGNAL_WAITING,
    SIGNAL_RECEIVING,
    SIGNAL_LOST,
    SIGNAL_ENDED,
    SIGNAL_FAILED,
} Signal;

static const NclKeyword signals[] = {{"waiting", SIGNAL_WAITING}, {"receiving", SIGNAL_RECEIVING},
                                     {"lost", SIGNAL_LOST},       {"ended", SIGNAL_ENDED},
                                     {"failed", SIGNAL_FAILED},   {0}};

/* Each of the middle ones waits for the player, with a time limit. */
typedef enum {
    PHASE_SEARCHING,
    PHASE_LOADING,
    PHASE_AWAITING_PICTURE,
    PHASE_ON_AIR,
    PHASE_DRAINING,
    PHASE_OVER,
} Phase;

struct Channel {
    ChannelSpec spec;
    char *source;
    Tuner *tuner;
    ChannelRights rights;
    EditQueue *edits;
    Multiplex *multiplex;
    Signal signal;
    char *failure;
    bool is_abandoned;
    bool has_played;
    Phase phase;
    guint timeout;
    RodaCall *first_services;
    gint64 time_zero;
    guint64 received, total;
};

static TimeBases *time_bases_of(const Channel *channel)
{
    return programme_time_bases(channel->spec.programme);
}

static void note_change(void *data)
{
    const Channel *channel = data;
    channel->spec.events->changed(channel->spec.data);
}

static void advance(Channel *channel, bool has_waited_enough);

static void on_timeout(void *data)
{
    ((Channel *)data)->timeout = 0;
    advance(data, true);
}

static void on_no_npt(void *data)
{
    ((Channel *)data)->timeout = 0;
    time_bases_assume(time_bases_of(data));
}

static void enter_phase(Channel *channel, Phase phase)
{
    static const int timeout_ms[PHASE_OVER + 1] = {[PHASE_LOADING] = PLAYER_TIMEOUT_MS,
                                                   [PHASE_AWAITING_PICTURE] = PICTURE_TIMEOUT_MS,
                                                   [PHASE_DRAINING] = END_TIMEOUT_MS};
    channel->phase = phase;
    g_clear_handle_id(&channel->timeout, g_source_remove);
    if (timeout_ms[phase])
        channel->timeout = g_timeout_add_once(timeout_ms[phase], on_timeout, channel);
    if (phase == PHASE_AWAITING_PICTURE) {
        roda_call_return(g_steal_pointer(&channel->first_services), NULL);
        tuner_note_playing(channel->tuner);
    } else if (phase == PHASE_ON_AIR) {
        channel->time_zero = g_get_monotonic_time();
        time_bases_begin(time_bases_of(channel), channel->time_zero);
        if (channel->multiplex->tuned->has_descriptors)
            channel->timeout = g_timeout_add_once(NPT_TIMEOUT_MS, on_no_npt, channel);
        else
            time_bases_assume(time_bases_of(channel));
        edit_queue_begin(channel->edits);
    } else if (phase == PHASE_DRAINING) {
        time_bases_assume(time_bases_of(channel));
    }
}

static bool is_phase_over(const Channel *channel)
{
    DecoderState player = programme_state(channel->spec.programme);
    switch (channel->phase) {
    case PHASE_SEARCHING:
        return channel->multiplex;
    case PHASE_LOADING:
        return player >= DECODER_READY;
    case PHASE_AWAITING_PICTURE:
        return player >= DECODER_PLAYING;
    case PHASE_ON_AIR:
        return channel->signal == SIGNAL_ENDED;
    case PHASE_DRAINING:
        return player == DECODER_OVER;
    default:
        return false;
    }
}

static void advance(Channel *channel, bool has_waited_enough)
{
    channel->has_played |= programme_state(channel->spec.programme) == DECODER_PLAYING;
    for (; has_waited_enough || is_phase_over(channel); has_waited_enough = false)
        enter_phase(channel, channel->phase + 1);
    note_change(channel);
}

static void fail(Channel *channel, const char *cause)
{
    channel->signal = SIGNAL_FAILED;
    channel->failure = g_strdup(*cause ? cause : "the tuner gave no cause");
    tuner_retire(channel->tuner);
}

static bool set_signal(Channel *channel, GVariant *arguments, GError **error)
{
    const char *word, *cause;
    int signal;
    g_variant_get(arguments, "(&s&s)", &word, &cause);
    if (!ncl_parse_keyword(word, signals, &signal)) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "there is no state \"%s\"", word);
        return false;
    }
    if (channel->signal >= SIGNAL_ENDED)
        return true;
    channel->signal = signal;
    if (signal == SIGNAL_FAILED || (signal == SIGNAL_ENDED && !channel->multiplex)) {
        fail(channel, signal == SIGNAL_FAILED ? cause : "it carries no service");
    } else if (signal == SIGNAL_ENDED) {
        tuner_retire(channel->tuner);
        programme_finish(channel->spec.programme);
    } else if (signal == SIGNAL_LOST) {
        time_bases_lose_signal(time_bases_of(channel));
    }
    advance(channel, false);
    return true;
}

static void set_services(Channel *channel, RodaCall *call, GVariant *arguments)
{
    g_autoptr(GError) error = NULL;
    Multiplex *old = channel->multiplex, *multiplex = multiplex_new(arguments, &error);
    if (!multiplex) {
        roda_call_fail_with(call, error);
        return;
    }
    if (old) {
        roda_call_return(call, NULL);
    } else {
        channel->first_services = call;
        channel->spec.events->entered(channel->spec.data, multiplex, &channel->rights.origin);
    }
    channel->multiplex = multiplex;
    programme_set_multiplex(channel->spec.programme, multiplex);
    multiplex_free(old);
    channel->spec.events->services_changed(channel->spec.data);
    advance(channel, false);
}

static gint64 microseconds_of(guint64 stc)
{
    return (gint64)(stc % ((guint64)1 << 33)) * 100 / 9;
}

static bool set_clock(Channel *channel, GVariant *arguments, GError **error)
{
    guint64 stc;
    gint64 moment, now = g_get_monotonic_time();
    g_variant_get(arguments, "(tx)", &stc, &moment);
    time_bases_set_clock(time_bases_of(channel), microseconds_of(stc),
                         CLAMP(moment, now - G_TIME_SPAN_MINUTE, now + G_TIME_SPAN_MINUTE));
    return true;
}

static bool set_time_base(Channel *channel, GVariant *arguments, GError **error)
{
    guint8 id;
    guint64 stc;
    gint64 npt;
    double rate;
    g_variant_get(arguments, "(ytxd)", &id, &stc, &npt, &rate);
    if (!(fabs(rate) <= MAX_RATE) || npt < -RODA_TIME_MAX || npt > RODA_TIME_MAX) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, "the NPT or its rate is too large");
        return false;
    }
    time_bases_add_reference(time_bases_of(channel), id, microseconds_of(stc), npt, rate);
    return true;
}

static bool set_loading(Channel *channel, GVariant *arguments, GError **error)
{
    static const RodaOption known[] = {{"id", "u"}, {"received", "t"}, {"total", "t"}, {0}};
    g_autoptr(GVariant) carousels = g_variant_get_child_value(arguments, 0);
    guint64 all_received = 0, all = 0;
    for (size_t i = 0; i < g_variant_n_children(carousels); i++) {
        g_autoptr(GVariant) keys = g_variant_get_child_value(carousels, i);
        guint64 received = 0, total = 0;
        if (!roda_options_check(keys, known, error))
            return false;
        g_variant_lookup(keys, "received", "t", &received);
        g_variant_lookup(keys, "total", "t", &total);
        all_received += MIN(MIN(received, total), G_MAXUINT32);
        all += MIN(total, G_MAXUINT32);
    }
    channel->received = all_received;
    channel->total = all;
    note_change(channel);
    return true;
}

static bool mount(Channel *channel, GVariant *arguments, GError **error)
{
    const char *uri, *path;
    g_variant_get(arguments, "(&s&s)", &uri, &path);
    if (!channel_rights_cover(&channel->rights, path, error))
        return false;
    bool has_room = ncl_received_folder_mount(channel->rights.folder, uri, path);
    if (!has_room)
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "there are too many mounts");
    return has_room;
}

static bool set_information(Channel *channel, GVariant *arguments, GError **error)
{
    const char *topic;
    g_autoptr(GVariant) records = NULL;
    g_variant_get(arguments, "(&s@aa{sv})", &topic, &records);
    service_information_set(channel->spec.information, topic, records);
    return true;
}

static void set_applications(Channel *channel, RodaCall *call, GVariant *arguments)
{
    edit_queue_set_applications(channel->edits, call, arguments);
}

static void edit(Channel *channel, RodaCall *call, GVariant *arguments)
{
    edit_queue_add(channel->edits, call, arguments);
}

/* Each either takes effect at once, or answers the call by itself. */
static const struct {
    const char *name;
    bool (*apply)(Channel *channel, GVariant *arguments, GError **error);
    void (*handle)(Channel *channel, RodaCall *call, GVariant *arguments);
    bool may_come_first; /* before SetServices */
} methods[] = {
    {"SetSignal", set_signal, .may_come_first = true},
    {"SetServices", .handle = set_services, .may_come_first = true},
    {"SetClock", set_clock},
    {"SetTimeBase", set_time_base},
    {"SetLoading", set_loading},
    {"SetApplications", .handle = set_applications},
    {"Mount", mount},
    {"Edit", .handle = edit},
    {"SetInformation", set_information, .may_come_first = true},
};

static void on_called(void *data, RodaCall *call, GVariant *arguments)
{
    Channel *channel = data;
    g_autoptr(GError) error = NULL;
    size_t i = 0;
    while (i < G_N_ELEMENTS(methods) && !g_str_equal(methods[i].name, roda_call_method(call)))
        i++;
    if (i == G_N_ELEMENTS(methods))
        roda_call_fail(call, RODA_ERROR_FAILED, "this receiver does not do that");
    else if (!channel->multiplex && !methods[i].may_come_first)
        roda_call_fail(call, RODA_ERROR_WRONG_STATE, "SetServices must come first");
    else if (methods[i].handle)
        methods[i].handle(channel, call, arguments);
    else if (methods[i].apply(channel, arguments, &error))
        roda_call_return(call, NULL);
    else
        roda_call_fail_with(call, error);
}

static void on_tuner_restarted(void *data)
{
    Channel *channel = data;
    edit_queue_expect_repeats(channel->edits);
    programme_offer_feeds(channel->spec.programme);
    note_change(channel);
}

static void on_tuner_lost(void *data, const char *cause)
{
    Channel *channel = data;
    channel->is_abandoned = !cause;
    if (cause && !channel->failure)
        fail(channel, cause);
    note_change(channel);
}

Channel *channel_new(const ChannelSpec *spec, GError **error)
{
    static const TunerEvents events = {on_called, on_tuner_restarted, on_tuner_lost};
    Channel *channel = g_new0(Channel, 1);
    channel->spec = *spec;
    channel->source = g_strdup(spec->tuner.source);
    channel->rights = (ChannelRights){spec->bases, {.options = spec->options}, spec->folder};
    channel->edits = edit_queue_new(&channel->rights, time_bases_of(channel), note_change, channel);
    channel->tuner = tuner_new(&spec->tuner, spec->folder, &events, channel, error);
    service_information_reset(spec->information, true);
    if (!channel->tuner)
        g_clear_pointer(&channel, channel_free);
    return channel;
}

void channel_free(Channel *channel)
{
    if (!channel)
        return;
    g_clear_handle_id(&channel->timeout, g_source_remove);
    if (channel->first_services)
        roda_call_fail(channel->first_services, RODA_ERROR_UNAVAILABLE,
                       "the channel has been left");
    edit_queue_free(channel->edits);
    tuner_free(channel->tuner);
    programme_set_multiplex(channel->spec.programme, NULL);
    service_information_reset(channel->spec.information, false);
    multiplex_free(channel->multiplex);
    g_free(channel->failure);
    g_free(channel->source);
    g_free(channel);
}

void channel_feed(Channel *channel, int socket, const Tracks *tracks)
{
    const int pids[] = {tracks->video.pid, tracks->audio.pid, tracks->pcr_pid};
    g_auto(GVariantBuilder) list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aq"));
    for (size_t i = 0; i < G_N_ELEMENTS(pids); i++)
        if (pids[i] != NO_PID && (i < 2 || (pids[i] != pids[0] && pids[i] != pids[1])))
            g_variant_builder_add(&list, "q", (guint16)pids[i]);
    tuner_emit(channel->tuner, "Feed", g_variant_new("(haq)", socket, &list));
}

void channel_note_programme(Channel *channel)
{
    advance(channel, false);
}

const Multiplex *channel_multiplex(const Channel *channel)
{
    return channel->multiplex;
}

bool channel_is_waiting(const Channel *channel)
{
    return channel->signal == SIGNAL_WAITING || channel->signal == SIGNAL_LOST;
}

const char *channel_failure(const Channel *channel)
{
    return channel->failure;
}

bool channel_is_abandoned(const Channel *channel)
{
    return channel->is_abandoned;
}

bool channel_is_undrawn(const Channel *channel)
{
    return channel->multiplex && !edit_queue_is_idle(channel->edits);
}

static GVariant *describe_services(const Multiplex *multiplex)
{
    g_auto(GVariantBuilder) list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));
    for (guint i = 0; i < multiplex->services->len; i++) {
        const Service *service = multiplex->services->pdata[i];
        g_variant_builder_add_parsed(&list, "{'id': <%u>, 'name': %v, 'partial': <%b>}",
                                     (guint32)service->id, roda_text_value(service->name),
                                     service->is_partial);
    }
    return g_variant_builder_end(&list);
}

static Signal public_signal(const Channel *channel)
{
    bool is_over = channel->phase == PHASE_OVER && edit_queue_is_idle(channel->edits);
    if (channel->signal == SIGNAL_ENDED && !is_over)
        return SIGNAL_RECEIVING;
    return MAX(channel->signal, SIGNAL_WAITING);
}

/* A recording may list streams that were cut out of it, or are scrambled. */
static bool has_programme(const Channel *channel)
{
    Tracks main = multiplex_main_tracks(channel->multiplex);
    return !tracks_are_empty(&main) && (channel->has_played || channel->phase != PHASE_OVER);
}

void channel_describe(const Channel *channel, GVariantDict *keys)
{
    const Multiplex *multiplex = channel->multiplex;
    g_variant_dict_insert_value(keys, "source", roda_text_value(channel->source));
    g_variant_dict_insert(keys, "signal", "s", ncl_keyword_name(signals, public_signal(channel)));
    g_variant_dict_insert(keys, "tuner", "u", tuner_pid(channel->tuner));
    if (channel->failure)
        g_variant_dict_insert_value(keys, "cause", roda_text_value(channel->failure));
    if (!multiplex)
        return;
    g_variant_dict_insert(keys, "programme", "b", has_programme(channel));
    g_variant_dict_insert(keys, "player", "u", programme_pid(channel->spec.programme));
    g_variant_dict_insert(keys, "base", "s", channel->rights.origin.channel);
    g_variant_dict_insert(keys, "service", "u", multiplex->tuned->id);
    g_variant_dict_insert_value(keys, "services", describe_services(multiplex));
    g_variant_dict_insert(keys, "edited", "b", edit_queue_has_had_commands(channel->edits));
    g_variant_dict_insert(keys, "received", "t", channel->received);
    g_variant_dict_insert(keys, "total", "t", channel->total);
    g_variant_dict_insert_value(keys, "applications",
                                applications_describe(edit_queue_applications(channel->edits)));
    if (multiplex->number)
        g_variant_dict_insert(keys, "number", "u", multiplex->number);
    if (multiplex->name)
        g_variant_dict_insert(keys, "name", "s", multiplex->name);
    if (channel->time_zero)
        g_variant_dict_insert(keys, "time-zero", "x", channel->time_zero);
}
