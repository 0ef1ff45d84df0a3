/* An object's calls to the process that plays it, and their answers. */
#include "daemon/playback/player/private.h"

#include <unistd.h>

#include "daemon/config/configuration.h"
#include "daemon/presentation/presentation.h"
#include "daemon/supervisor/contract.h"

enum {
    PREPARE_TIMEOUT_MS = 30000,
    CALL_TIMEOUT_MS = 10000,
    MAX_UNANSWERED = 10000,
};

typedef struct {
    const char *method;
    GVariant *arguments;
} Call;

static void call_free(void *data)
{
    g_variant_unref(((Call *)data)->arguments);
    g_free(data);
}

static bool ends_run(const Call *call)
{
    const char *anchor = NULL;
    if (g_str_equal(call->method, "Stop") || g_str_equal(call->method, "Abort"))
        g_variant_get(call->arguments, "(u&s)", NULL, &anchor);
    return anchor && !*anchor;
}

static void note_call(PlayerPlayback *playback, bool redraws)
{
    playback->unanswered++;
    surface_note_call(playback->surface, redraws);
    playback_enqueue(&playback->base);
}

static void note_reply(PlayerPlayback *playback)
{
    playback->unanswered--;
    playback->unanswered_past -= playback->unanswered_past > 0;
    surface_note_reply(playback->surface);
}

/* A closed connection is not reported from here: the pool follows with how the process ended. */
static bool is_cut_short(const PlayerPlayback *playback, const GError *error)
{
    return error && !player_object_is_connected(playback->object);
}

static void on_reply(void *data, GVariant *results, const GError *error)
{
    g_autoptr(Playback) base = playback_ref(data);
    PlayerPlayback *playback = data;
    if (is_cut_short(playback, error))
        return;
    note_reply(playback);
    player_object_note_answer(playback->object);
    if (!playback->unanswered)
        backoff_note_up(&playback->backoff, g_get_monotonic_time());
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY))
        playback_fail(base, "its player has stopped answering", false);
    else if (error)
        playback_fail(base, error->message,
                      g_error_matches(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE));
    else if (playback->missed_calls)
        playback_fail(base, "its player has fallen too far behind", false);
    playbacks_note_answer(base->owner);
}

static void on_started(void *data, GVariant *results, const GError *error)
{
    ((PlayerPlayback *)data)->has_run |= !error;
    on_reply(data, results, error);
}

static void on_run_ended(void *data, GVariant *results, const GError *error)
{
    PlayerPlayback *playback = data;
    playback->unanswered_runs--;
    playback->has_run = false;
    on_reply(data, results, error);
}

static void take_facts(PlayerPlayback *playback, GVariant *reply)
{
    ContentFacts facts;
    if (!player_read_facts(reply, &facts))
        surface_set_absent(playback->surface);
    record_facts(playback->record, &facts);
    if (playback->is_prepared)
        return;
    playback->is_prepared = true;
    if (playback_catch_up(&playback->base, NULL))
        content_prepared(playback->base.content, &facts);
}

static void on_prepared(void *data, GVariant *results, const GError *error)
{
    g_autoptr(Playback) base = playback_ref(data);
    PlayerPlayback *playback = data;
    const char *breach = results ? contract_check_facts(results) : NULL;
    if (breach)
        player_object_report_breach(playback->object, breach);
    if (breach || is_cut_short(playback, error))
        return;
    if (results)
        take_facts(playback, results);
    else if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY))
        playback_fail(base, "its player took too long to prepare it", false);
    if (base->content)
        on_reply(playback, results, error);
}

static GVariant *with_number(guint32 number, GVariant *arguments)
{
    GVariantBuilder all = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_TUPLE);
    g_variant_builder_add(&all, "u", number);
    for (size_t i = 0; i < g_variant_n_children(arguments); i++) {
        g_autoptr(GVariant) argument = g_variant_get_child_value(arguments, i);
        g_variant_builder_add_value(&all, argument);
    }
    return g_variant_ref_sink(g_variant_builder_end(&all));
}

void player_queue_call(PlayerPlayback *playback, const char *method, GVariant *arguments,
                       bool redraws)
{
    g_autoptr(GVariant) kept = g_variant_ref_sink(arguments);
    /* A player that has stopped reading must not make the formatter grow without bound. */
    playback->missed_calls |= playback->unanswered >= MAX_UNANSWERED;
    if (playback->missed_calls || !playback->object)
        return;
    Call call = {method, with_number(player_object_number(playback->object), kept)};
    g_queue_push_tail(&playback->calls, g_memdup2(&call, sizeof call));
    playback->unanswered_runs += ends_run(&call);
    note_call(playback, redraws);
}

static void send_prepare(PlayerPlayback *playback)
{
    g_autoptr(GVariant) properties = g_steal_pointer(&playback->properties);
    g_auto(GVariantDict) options =
        G_VARIANT_DICT_INIT(playback->player->is_imperative ? playback->home : NULL);
    g_variant_dict_insert(&options, "surface", "s", surface_title(playback->surface));
    g_variant_dict_insert(&options, "name", "s", playback->name);
    g_variant_dict_insert(&options, "offset", "x", playback->offset);
    g_variant_dict_insert(&options, "network", "s",
                          roda_network_policy_name(configuration_network()));
    if (playback->type)
        g_variant_dict_insert(&options, "type", "s", playback->type);
    int file = player_object_open_content(playback->object, playback->uri);
    if (file >= 0 || playback->content_fd >= 0)
        g_variant_dict_insert(&options, "content", "h", file >= 0 ? file : playback->content_fd);
    if (playback->extras.add_options)
        playback->extras.add_options(playback->extras.data, &options);
    roda_proxy_call(player_object_proxy(playback->object), "Prepare",
                    g_variant_new("(us@a{sv}@a{sv})", player_object_number(playback->object),
                                  playback->uri, properties, g_variant_dict_end(&options)),
                    PREPARE_TIMEOUT_MS, on_prepared, playback);
    if (file >= 0)
        close(file);
}

static RodaReplyFunc reply_func_of(const Call *call)
{
    if (g_str_equal(call->method, "Start"))
        return on_started;
    return ends_run(call) ? on_run_ended : on_reply;
}

void player_send_calls(PlayerPlayback *playback)
{
    /* What was prepared and released in one cascade never reaches its player. */
    if (!playback->object || playback->needs_download ||
        (playback->properties && !playback->base.content))
        return;
    if (playback->properties)
        send_prepare(playback);
    for (Call *call; (call = g_queue_pop_head(&playback->calls)); call_free(call))
        roda_proxy_call(player_object_proxy(playback->object), call->method, call->arguments,
                        PREPARE_TIMEOUT_MS + CALL_TIMEOUT_MS, reply_func_of(call), playback);
}

bool player_open(PlayerPlayback *playback, GError **error)
{
    static const PlayerObjectEvents events = {player_on_signal, player_on_lost};
    const PlaybacksSpec *spec = playbacks_spec(playback->base.owner);
    g_autoptr(GVariant) properties =
        g_variant_ref_sink(record_current_properties(playback->record));
    g_autoptr(GVariantDict) home = g_variant_dict_new(playback->home);
    g_autoptr(Need) need = need_new(playback->uri, properties, home, playback->document);
    playback->object = pool_open_object(
        playback->players->pool,
        &(PlayerObjectSpec){playback->player, need, playback->share, playback->partition,
                            ncl_diagnostics_application(spec->diagnostics), playback->name, &events,
                            playback},
        error);
    if (!playback->object)
        return false;
    surface_move(playback->surface, player_object_client(playback->object));
    playback->properties = g_steal_pointer(&properties);
    playback->offset = record_offset(playback->record);
    playback->missed_calls = false;
    note_call(playback, false);
    player_await_download(playback);
    return true;
}

void player_close(PlayerPlayback *playback)
{
    while (playback->unanswered)
        note_reply(playback);
    playback->unanswered_runs = 0;
    g_queue_clear_full(&playback->calls, call_free);
    g_clear_pointer(&playback->properties, g_variant_unref);
    g_clear_pointer(&playback->object, player_object_free);
}
