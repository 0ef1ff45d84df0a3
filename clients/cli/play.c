#include "clients/cli/play.h"

#include "clients/cli/buses.h"
#include "clients/cli/document.h"
#include "clients/cli/receiver.h"
#include "clients/cli/shot.h"
#include "clients/cli/source.h"
#include "clients/cli/step.h"
#include "clients/cli/trace-file.h"
#include "clients/cli/tune-clock.h"
#include "clients/cli/tune.h"
#include "clients/cli/usage.h"
#include "common/process/scratch.h"
#include "common/report.h"

enum {
    /* How long the steps wait for a stream's time zero; that many times over if it is on its way.
     */
    MAX_WAIT_MS = 3000,
    MAX_WAITS = 5,
};

typedef struct {
    const Command *command;
    const GArray *steps;
    Receiver *receiver;
    RodaProxy *formatter;
    TraceFile *trace;
    Document *document; /* NULL for serve, and for what can only be a stream */
    SourceKind kind;
    TuneClock *clock;    /* of the trace, while the source is taken for a stream */
    GVariant *channel;   /* as last announced */
    bool is_own_channel; /* no other has been tuned since */
    ChannelNews news;
    GHashTable *running; /* the ids of documents */
    bool has_run;
    guint wait_timer, waits;
    bool stays; /* when the document has ended */
    bool started, announced;
    gint64 time_zero;
    guint next_step;
    GSource *alarm;
    GThreadPool *encoder;
    int failed; /* atomic: the encoder sets it too */
} Play;

static void fail(Play *play, const GError *error)
{
    print_failure(error);
    g_atomic_int_set(&play->failed, true);
}

static const Step *current_step(const Play *play)
{
    return play->next_step < play->steps->len ? &g_array_index(play->steps, Step, play->next_step)
                                              : NULL;
}

static bool has_signal(const Play *play, const char *state)
{
    const char *signal;
    return g_variant_lookup(play->channel, "signal", "&s", &signal) && g_str_equal(signal, state);
}

static bool has_key(const Play *play, const char *key)
{
    g_autoptr(GVariant) value = g_variant_lookup_value(play->channel, key, NULL);
    return value;
}

static bool is_channel_over(const Play *play)
{
    if (!channel_only_delivers(play->channel))
        return has_signal(play, "ended");
    const char *source = "";
    gboolean is_edited = FALSE;
    g_variant_lookup(play->channel, "source", "&s", &source);
    g_variant_lookup(play->channel, "edited", "b", &is_edited);
    bool is_done = play->has_run && !is_edited && g_path_is_absolute(source) &&
                   channel_has_autostart(play->channel, "ready") &&
                   !channel_has_autostart(play->channel, "loading");
    return !g_hash_table_size(play->running) && (is_done || has_signal(play, "ended"));
}

static void end_if_over(Play *play)
{
    if (play->stays || current_step(play) || !play->started)
        return;
    if (is_channel_over(play))
        receiver_stop(play->receiver);
    else if (play->kind == SOURCE_DOCUMENT && !has_key(play, "source"))
        document_check_end(play->document);
}

static void await_step(Play *play)
{
    const Step *step = current_step(play);
    if (step)
        g_source_set_ready_time(play->alarm, play->time_zero + step->time);
    end_if_over(play);
}

static void encode_shot(void *item, void *data)
{
    g_autoptr(Shot) shot = item;
    g_autoptr(GError) error = NULL;
    if (!shot_save(shot, &error))
        fail(data, error);
}

static void keep_shot(Play *play, GVariant *results, const char *file)
{
    g_autoptr(GError) error = NULL;
    Shot *shot = shot_new(results, file, &error);
    if (!shot) {
        fail(play, error);
        return;
    }
    if (!play->encoder)
        play->encoder = g_thread_pool_new(encode_shot, play, 1, FALSE, NULL);
    g_thread_pool_push(play->encoder, shot, NULL);
}

static void on_step_done(void *data, GVariant *results, const GError *error)
{
    Play *play = data;
    const Step *step = current_step(play);
    if (!error && step->kind == STEP_SHOT) {
        keep_shot(play, results, step->file);
    } else if (error && step->kind == STEP_EDIT &&
               !g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY)) {
        roda_print_warning("the edit at %.3f s was refused: %s",
                           (double)step->time / G_USEC_PER_SEC, error->message);
    } else if (error && !receiver_is_stopping(play->receiver)) {
        g_autoptr(GError) described = g_error_copy(error);
        g_prefix_error(&described,
                       "the step at %.3f s failed: ", (double)step->time / G_USEC_PER_SEC);
        fail(play, described);
        if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY))
            receiver_stop(play->receiver);
    }
    play->next_step++;
    await_step(play);
}

static gboolean on_alarm(GSource *alarm, GSourceFunc callback, void *data)
{
    Play *play = data;
    const Step *step = current_step(play);
    g_source_set_ready_time(alarm, -1);
    if (step->kind == STEP_QUIT)
        receiver_stop(play->receiver);
    else if (!receiver_is_stopping(play->receiver))
        roda_proxy_call(play->formatter, step_method(step), step_arguments(step), CALL_TIMEOUT_MS,
                        on_step_done, play);
    return G_SOURCE_CONTINUE;
}

static void announce(Play *play)
{
    if (!play->announced)
        receiver_announce(play->receiver, !play->command->operands[0]);
    play->announced = true;
}

static void start_clock(Play *play, gint64 time_zero)
{
    play->started = true;
    play->time_zero = time_zero;
    if (play->clock)
        tune_clock_set(play->clock, time_zero);
    /* Only now, so that a script which waits for the address can press keys at once. */
    announce(play);
    await_step(play);
}

/* Other clients may present other documents on the same receiver. */
static bool is_own_document(const Play *play, const char *id)
{
    return play->document && document_has_id(play->document, id);
}

static void on_started(void *data, GVariant *arguments)
{
    Play *play = data;
    const char *id;
    gint64 time_zero;
    g_variant_get(arguments, "(&sx)", &id, &time_zero);
    g_hash_table_add(play->running, g_strdup(id));
    if (play->clock)
        tune_clock_note_start(play->clock, arguments);
    play->has_run = true;
    bool is_delivered = play->kind == SOURCE_STREAM && channel_only_delivers(play->channel);
    if (!play->started && (is_delivered || is_own_document(play, id)))
        start_clock(play, time_zero);
}

static void on_ended(void *data, GVariant *arguments)
{
    Play *play = data;
    const char *id;
    g_variant_get(arguments, "(&s)", &id);
    g_hash_table_remove(play->running, id);
    if (play->clock)
        tune_clock_note_end(play->clock, arguments);
    bool is_own = is_own_document(play, id);
    if (is_own)
        document_note_end(play->document);
    /* It was stopped before it had shown anything. */
    if (is_own && !play->started)
        start_clock(play, g_get_monotonic_time());
    else if (is_own || has_key(play, "source"))
        end_if_over(play);
}

static void on_transition(void *data, GVariant *arguments)
{
    Play *play = data;
    receiver_heard(play->receiver);
    if (play->clock)
        tune_clock_add_transition(play->clock, arguments);
    else if (play->trace)
        trace_file_add_transition(play->trace, arguments);
}

static void on_document_refused(void *data, const GError *error)
{
    Play *play = data;
    if (play->stays) {
        print_failure(error);
        announce(play);
    } else {
        fail(play, error);
        receiver_stop(play->receiver);
    }
}

/* A URL that gives no stream may yet give a document. */
static void give_up_stream(Play *play, const GError *error)
{
    play->is_own_channel = false;
    g_clear_handle_id(&play->wait_timer, g_source_remove);
    if (play->kind == SOURCE_STREAM) {
        on_document_refused(play, error);
        return;
    }
    play->kind = SOURCE_DOCUMENT;
    g_clear_pointer(&play->clock, tune_clock_free);
    roda_proxy_call(play->formatter, "Tune", g_variant_new("(sa{sv})", "", NULL), 0, NULL, NULL);
    document_present(play->document, play->receiver);
}

/* A programme's time zero always comes. That of a silent source, or an application, may not. */
static void on_wait_over(void *data)
{
    Play *play = data;
    play->wait_timer = 0;
    if (play->started)
        return;
    announce(play);
    bool is_coming = channel_only_delivers(play->channel)
                         ? channel_has_autostart(play->channel, "loading") ||
                               channel_has_autostart(play->channel, "running")
                         : has_key(play, "service");
    if (is_coming && ++play->waits < MAX_WAITS)
        play->wait_timer = g_timeout_add_once(MAX_WAIT_MS, on_wait_over, play);
    else
        start_clock(play, g_get_monotonic_time());
}

static void on_tuned(void *data, GVariant *results, const GError *error)
{
    Play *play = data;
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY) ||
        receiver_is_stopping(play->receiver)) {
        receiver_stop(play->receiver);
    } else if (error) {
        give_up_stream(play, error);
    } else {
        play->is_own_channel = true;
        play->wait_timer = g_timeout_add_once(MAX_WAIT_MS, on_wait_over, play);
        if (play->kind == SOURCE_STREAM && has_signal(play, "waiting"))
            announce(play);
    }
}

static bool is_same_source(GVariant *channel, GVariant *other)
{
    const char *source = NULL, *other_source = NULL;
    g_variant_lookup(channel, "source", "&s", &source);
    g_variant_lookup(other, "source", "&s", &other_source);
    return g_strcmp0(source, other_source) == 0;
}

static void report_failure(Play *play)
{
    const char *source = "", *cause = "";
    g_variant_lookup(play->channel, "source", "&s", &source);
    g_variant_lookup(play->channel, "cause", "&s", &cause);
    g_autoptr(GError) error =
        g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE, "cannot receive %s: %s", source, cause);
    if (play->is_own_channel)
        give_up_stream(play, error);
    else
        roda_print_warning("%s", error->message);
}

static void on_channel_changed(void *data, GVariant *arguments)
{
    Play *play = data;
    bool had_failed = has_signal(play, "failed");
    g_autoptr(GVariant) old = play->channel;
    play->channel = g_variant_get_child_value(arguments, 0);
    play->is_own_channel &= !g_variant_n_children(old) || is_same_source(old, play->channel);
    channel_news_tell(&play->news, play->channel);
    if (play->kind == SOURCE_EITHER && has_key(play, "service"))
        play->kind = SOURCE_STREAM;
    play->has_run &= is_same_source(old, play->channel);
    gint64 time_zero;
    bool awaits_application = channel_only_delivers(play->channel) && !has_signal(play, "ended");
    if (has_signal(play, "failed") && !had_failed)
        report_failure(play);
    else if (play->kind == SOURCE_STREAM && !play->started && !awaits_application &&
             g_variant_lookup(play->channel, "time-zero", "x", &time_zero))
        start_clock(play, time_zero);
    else
        end_if_over(play);
}

/* A guess costs a request, which a network policy is there to prevent. */
static SourceKind kind_of_source(const Command *command)
{
    SourceKind kind = command->operands[0] ? source_kind(command->operands[0]) : SOURCE_DOCUMENT;
    const char *policy = g_getenv("RODA_NETWORK");
    if (kind == SOURCE_EITHER && command->service)
        return SOURCE_STREAM;
    if (kind == SOURCE_EITHER && (command->watch || (policy && !g_str_equal(policy, "all"))))
        return SOURCE_DOCUMENT;
    return kind;
}

static void on_ready(void *data, GVariant *results, const GError *error)
{
    if (results)
        start_clock(data, g_get_monotonic_time());
}

static void on_trace_closed(void *data)
{
    receiver_stop(((Play *)data)->receiver);
}

bool verb_play(const Command *command, GError **error)
{
    static const RodaSignal signals[] = {
        {"DocumentStarted", on_started},
        {"DocumentEnded", on_ended},
        {"Transition", on_transition},
        {"ChannelChanged", on_channel_changed},
        {0},
    };
    static GSourceFuncs alarm_functions = {.dispatch = on_alarm};

    const char *source = command->operands[0];
    Play play = {command, command->steps, .kind = kind_of_source(command),
                 .stays = !source || command->watch};
    if (play.kind == SOURCE_STREAM && (command->watch || command->root))
        return usage_error(error, "--watch and --root are for a document, not a stream");
    if (play.kind == SOURCE_DOCUMENT && command->service)
        return usage_error(error, "--service is for a transport stream");
    g_autoptr(Document) document = NULL;
    if (source && play.kind != SOURCE_STREAM) {
        play.document = document = document_new(command, on_document_refused, &play, error);
        if (!document)
            return false;
    }
    g_autoptr(TraceFile) trace = NULL;
    if (command->output) {
        play.trace = trace = trace_file_open(command->output, on_trace_closed, &play, error);
        if (!trace)
            return false;
    }
    g_autoptr(GSource) alarm = play.alarm = g_source_new(&alarm_functions, sizeof(GSource));
    g_source_set_callback(alarm, NULL, &play, NULL);
    g_source_attach(alarm, NULL);

    g_autoptr(GHashTable) running = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    play.running = running;
    play.channel = g_variant_ref_sink(g_variant_new("a{sv}", NULL));
    play.clock = trace && play.kind != SOURCE_DOCUMENT ? tune_clock_new(trace) : NULL;

    play.receiver = receiver_new(command, signals, &play);
    play.formatter = receiver_start(play.receiver);
    if (play.formatter && play.kind != SOURCE_DOCUMENT)
        roda_proxy_call(play.formatter, "Tune", tune_arguments(command), RODA_NO_TIMEOUT, on_tuned,
                        &play);
    else if (play.formatter && document)
        document_present(document, play.receiver);
    else if (play.formatter) /* Once anything is answered, its signals are being heard too. */
        roda_proxy_call(play.formatter, "ListObjects", NULL, RODA_NO_TIMEOUT, on_ready, &play);
    bool ended_well = receiver_wait(play.receiver);
    bool interrupted = receiver_was_interrupted(play.receiver);
    receiver_free(play.receiver);
    /* A formatter that was killed has left its channel's files. */
    if (!ended_well) {
        scratch_sweep();
        scratch_finish();
    }
    g_source_destroy(alarm);
    g_clear_handle_id(&play.wait_timer, g_source_remove);
    channel_news_clear(&play.news);
    g_variant_unref(play.channel);
    tune_clock_free(play.clock);

    if (play.encoder)
        g_thread_pool_free(play.encoder, FALSE, TRUE);
    bool traced = !trace || trace_file_finish(trace, !interrupted);
    return ended_well && traced && !play.failed;
}

bool verb_join(const Command *command, GError **error)
{
    g_autoptr(GUri) url = g_uri_parse(command->operands[0], G_URI_FLAGS_ENCODED, NULL);
    if (!url || !g_str_equal(g_uri_get_scheme(url), "http") || !g_uri_get_host(url) ||
        !*g_uri_get_host(url))
        return usage_error(error, "join takes the http address that the other receiver printed");
    /* It is `serve`, with a parent. */
    Command joined = *command;
    joined.parent = command->operands[0];
    joined.operands = (char *[]){NULL};
    return verb_play(&joined, error);
}
