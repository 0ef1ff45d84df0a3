#include "daemon/broadcast/decoder.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/report.h"
#include "daemon/display/layer-keys.h"

enum {
    PREPARE_TIMEOUT_MS = 30000,
    LAST_RESORT_DELAY_MS = 5000,
    /* Beneath the video plan and above the background plan, as layout_stacking() spaces them. */
    MAIN_VIDEO_Z = -6000000,
};

enum {
    PLAYERS_END,
    TUNERS_END
};

struct Decoder {
    DecoderSpec spec;
    Tracks tracks;
    char *uri;
    Levels levels;
    Surface *surface;
    Layer *layer;
    bool fills_screen;
    bool is_finished;
    DecoderState state;
    Backoff backoff;
    guint restart_timer;
    /* These last for one process. */
    PlayerObject *object;
    int feed[2];
};

const Levels levels_unchanged = {1, 1, 1, 0};

void levels_read(Levels *levels, GVariant *properties)
{
    g_variant_lookup(properties, "soundLevel", "d", &levels->sound);
    g_variant_lookup(properties, "bassLevel", "d", &levels->bass);
    g_variant_lookup(properties, "trebleLevel", "d", &levels->treble);
    g_variant_lookup(properties, "balanceLevel", "d", &levels->balance);
}

/* The surface keeps the picture's shape, so that each layer that shows it can apply its own fit. */
static GVariant *properties_of(const Levels *levels)
{
    return g_variant_new_parsed("{'fit': <'meetBest'>, 'soundLevel': <%d>, 'bassLevel': <%d>,"
                                " 'trebleLevel': <%d>, 'balanceLevel': <%d>}",
                                levels->sound, levels->bass, levels->treble, levels->balance);
}

static char *uri_of(const Tracks *tracks)
{
    GString *uri = g_string_new(NULL);
    g_string_printf(uri, "ts://%u?", tracks->program);
    if (tracks->pcr_pid != NO_PID)
        g_string_append_printf(uri, "pcr=%d&", tracks->pcr_pid);
    if (tracks->video.codec)
        g_string_append_printf(uri, "video=%d,%s&", tracks->video.pid, tracks->video.codec);
    if (tracks->audio.codec)
        g_string_append_printf(uri, "audio=%d,%s&", tracks->audio.pid, tracks->audio.codec);
    return g_string_free(g_string_truncate(uri, uri->len - 1), FALSE);
}

static void update_layer(Decoder *decoder)
{
    if (!decoder->layer)
        return;
    LayerState state = layer_keys_initial.state;
    state.surface_width = state.look.width = decoder->spec.width;
    state.surface_height = state.look.height = decoder->spec.height;
    state.visible = decoder->fills_screen;
    state.z = MAIN_VIDEO_Z;
    display_update_layer(decoder->layer, &state, decoder->surface, 0);
}

static void close_end(Decoder *decoder, int end)
{
    if (decoder->feed[end] >= 0)
        close(decoder->feed[end]);
    decoder->feed[end] = -1;
}

static void close_player(Decoder *decoder)
{
    g_clear_pointer(&decoder->object, player_object_free);
    if (decoder->feed[TUNERS_END] >= 0)
        shutdown(decoder->feed[TUNERS_END], SHUT_RDWR);
    close_end(decoder, PLAYERS_END);
    close_end(decoder, TUNERS_END);
}

static void set_state(Decoder *decoder, DecoderState state)
{
    decoder->state = state;
    decoder->spec.events->changed(decoder->spec.data, decoder);
}

static void warn(const Decoder *decoder, const char *outcome, const char *cause)
{
    roda_print_warning("programme %u %s: %s", decoder->tracks.program, outcome, cause);
}

static void give_up(Decoder *decoder, const char *cause)
{
    warn(decoder, "cannot be played", cause);
    close_player(decoder);
    if (decoder->surface)
        surface_set_absent(decoder->surface);
    display_commit(decoder->spec.display);
    set_state(decoder, DECODER_OVER);
}

static bool open_player(Decoder *decoder, GError **error);

static void on_restart_due(void *data)
{
    Decoder *decoder = data;
    g_autoptr(GError) error = NULL;
    decoder->restart_timer = 0;
    if (open_player(decoder, &error))
        display_commit(decoder->spec.display);
    else
        give_up(decoder, error->message);
}

/* The viewer has nothing else to watch, so even a spent back-off only slows the attempts. */
static void restart(Decoder *decoder, Blame blame, const char *cause)
{
    backoff_note_loss(&decoder->backoff, blame, g_get_monotonic_time());
    close_player(decoder);
    if (!decoder->is_finished) {
        warn(decoder, "starts again", cause);
        decoder->restart_timer = g_timeout_add_once(backoff_is_spent(&decoder->backoff)
                                                        ? LAST_RESORT_DELAY_MS
                                                        : backoff_delay_ms(&decoder->backoff),
                                                    on_restart_due, decoder);
    }
    set_state(decoder, decoder->is_finished ? DECODER_OVER : DECODER_READY);
}

static void on_lost(void *data, const char *cause)
{
    Decoder *decoder = data;
    g_autofree char *kept = g_strdup(cause);
    restart(decoder, player_object_loss(decoder->object)->blame, kept);
}

static void take_position(Decoder *decoder, GVariant *arguments)
{
    gint64 stc, moment, now = g_get_monotonic_time();
    gboolean advancing;
    g_variant_get(arguments, "(uxxb)", NULL, &stc, &moment, &advancing);
    decoder->spec.events->position(decoder->spec.data, decoder, MAX(stc, 0),
                                   CLAMP(moment, now - G_USEC_PER_SEC, now), advancing);
    backoff_note_up(&decoder->backoff, now);
    if (decoder->state < DECODER_PLAYING)
        set_state(decoder, DECODER_PLAYING);
}

static void on_signal(void *data, const char *name, GVariant *arguments)
{
    Decoder *decoder = data;
    if (g_str_equal(name, "Position")) {
        take_position(decoder, arguments);
    } else if (g_str_equal(name, "Ended") && decoder->is_finished) {
        set_state(decoder, DECODER_OVER);
    } else if (g_str_equal(name, "Failed")) {
        const char *cause;
        g_variant_get(arguments, "(u&s)", NULL, &cause);
        restart(decoder, BLAME_CRASH, cause);
    }
}

static void on_prepared(void *data, GVariant *results, const GError *error)
{
    Decoder *decoder = data;
    bool is_silent = g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY);
    if (is_silent && player_object_is_connected(decoder->object))
        restart(decoder, BLAME_BREACH, "its player took too long to prepare it");
    else if (error && !is_silent)
        give_up(decoder, error->message);
    if (error)
        return;
    player_object_note_answer(decoder->object);
    close_end(decoder, PLAYERS_END);
    if (decoder->surface && !player_read_facts(results, &(ContentFacts){0})) {
        surface_set_absent(decoder->surface);
        display_commit(decoder->spec.display);
    }
    roda_proxy_call(player_object_proxy(decoder->object), "Start",
                    g_variant_new("(usx)", player_object_number(decoder->object), "", (gint64)0), 0,
                    NULL, NULL);
    set_state(decoder, DECODER_READY);
}

static void claim_surface(Decoder *decoder)
{
    guint32 client = player_object_client(decoder->object);
    if (decoder->surface) {
        surface_move(decoder->surface, client);
    } else if (decoder->tracks.video.codec) {
        decoder->surface = surface_new(decoder->spec.display, client);
        decoder->layer = display_add_layer(decoder->spec.display);
        update_layer(decoder);
    }
}

static bool open_player(Decoder *decoder, GError **error)
{
    static const PlayerObjectEvents events = {on_signal, on_lost};
    g_autoptr(Need) need = need_new(decoder->uri, NULL, NULL, NULL);
    PlayerObjectSpec spec = {registry_choose(decoder->spec.registry, decoder->uri, NULL, NULL),
                             need, .name = "broadcast", .events = &events, .data = decoder};
    if (!spec.player || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, decoder->feed) != 0) {
        g_set_error_literal(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                            spec.player ? g_strerror(errno) : "no player takes the scheme ts");
        return false;
    }
    if (!(decoder->object = pool_open_object(decoder->spec.pool, &spec, error)))
        return false;
    claim_surface(decoder);
    GVariant *options =
        g_variant_new_parsed("{'surface': <%s>, 'name': <%s>, 'content': <%h>}",
                             decoder->surface ? surface_title(decoder->surface) : "", spec.name,
                             decoder->feed[PLAYERS_END]);
    roda_proxy_call(player_object_proxy(decoder->object), "Prepare",
                    g_variant_new("(us@a{sv}@a{sv})", player_object_number(decoder->object),
                                  decoder->uri, properties_of(&decoder->levels), options),
                    PREPARE_TIMEOUT_MS, on_prepared, decoder);
    decoder_offer_feed(decoder);
    return true;
}

Decoder *decoder_new(const DecoderSpec *spec, const Tracks *tracks)
{
    Decoder *decoder = g_new(Decoder, 1);
    *decoder = (Decoder){*spec, *tracks, uri_of(tracks), .feed = {-1, -1}};
    g_autoptr(GError) error = NULL;
    if (!open_player(decoder, &error)) {
        warn(decoder, "cannot be played", error->message);
        close_player(decoder);
        decoder->state = DECODER_OVER;
    }
    return decoder;
}

void decoder_free(Decoder *decoder)
{
    if (!decoder)
        return;
    g_clear_handle_id(&decoder->restart_timer, g_source_remove);
    close_player(decoder);
    g_clear_pointer(&decoder->layer, display_remove_layer);
    surface_unref(decoder->surface);
    g_free(decoder->uri);
    g_free(decoder);
}

void decoder_fill_screen(Decoder *decoder, bool fills)
{
    if (fills == decoder->fills_screen)
        return;
    decoder->fills_screen = fills;
    update_layer(decoder);
}

void decoder_set_levels(Decoder *decoder, const Levels *levels)
{
    const Levels *old = &decoder->levels;
    if (decoder->object && (levels->sound != old->sound || levels->bass != old->bass ||
                            levels->treble != old->treble || levels->balance != old->balance))
        roda_proxy_call(player_object_proxy(decoder->object), "SetProperties",
                        g_variant_new("(u@a{sv})", player_object_number(decoder->object),
                                      properties_of(levels)),
                        0, NULL, NULL);
    decoder->levels = *levels;
}

void decoder_offer_feed(Decoder *decoder)
{
    if (decoder->feed[TUNERS_END] >= 0 && !decoder->is_finished)
        decoder->spec.events->feed(decoder->spec.data, decoder->feed[TUNERS_END], &decoder->tracks);
}

void decoder_finish(Decoder *decoder)
{
    decoder->is_finished = true;
    g_clear_handle_id(&decoder->restart_timer, g_source_remove);
    if (decoder->object)
        shutdown(decoder->feed[TUNERS_END], SHUT_WR);
    else
        decoder->state = DECODER_OVER;
}

const Tracks *decoder_tracks(const Decoder *decoder)
{
    return &decoder->tracks;
}

DecoderState decoder_state(const Decoder *decoder)
{
    return decoder->state;
}

Surface *decoder_surface(const Decoder *decoder)
{
    return decoder->surface;
}

GPid decoder_pid(const Decoder *decoder)
{
    return decoder->object ? player_object_pid(decoder->object) : 0;
}
