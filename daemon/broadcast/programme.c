#include "daemon/broadcast/programme.h"

enum {
    MAX_DECODERS = 4
};

struct Programme {
    ProgrammeSpec spec;
    DecoderSpec decoder_spec;
    TimeBases *time_bases;
    const Multiplex *multiplex;
    Decoder *main;
    GPtrArray *decoders; /* the main one too */
    GPtrArray *views;
    bool is_finished;
};

static void tell_views(void *data)
{
    const GPtrArray *views = ((Programme *)data)->views;
    for (guint i = 0; i < views->len; i++)
        ((StreamView *)views->pdata[i])->changed(views->pdata[i]);
}

static void on_feed(void *data, int socket, const Tracks *tracks)
{
    const ProgrammeSpec *spec = &((Programme *)data)->spec;
    spec->feed(spec->data, socket, tracks);
}

static void on_position(void *data, Decoder *decoder, gint64 stc, gint64 moment, bool advancing)
{
    Programme *programme = data;
    if (decoder == programme->main)
        time_bases_set_picture(programme->time_bases, stc, moment, advancing);
}

static void on_decoder_changed(void *data, Decoder *decoder)
{
    Programme *programme = data;
    if (decoder == programme->main && decoder_state(decoder) != DECODER_PLAYING)
        time_bases_lose_picture(programme->time_bases);
    tell_views(programme);
    programme->spec.changed(programme->spec.data);
}

Programme *programme_new(const ProgrammeSpec *spec)
{
    static const DecoderEvents events = {on_feed, on_position, on_decoder_changed};
    Programme *programme = g_new0(Programme, 1);
    programme->spec = *spec;
    programme->decoder_spec = (DecoderSpec){
        spec->display, spec->registry, pool_new(display_connect_player, spec->display),
        spec->width,   spec->height,   &events,
        programme};
    programme->decoders = g_ptr_array_new_with_free_func((GDestroyNotify)decoder_free);
    programme->views = g_ptr_array_new();
    programme->time_bases = time_bases_new(tell_views, programme);
    return programme;
}

void programme_free(Programme *programme)
{
    g_ptr_array_unref(programme->decoders);
    g_ptr_array_unref(programme->views);
    pool_free(programme->decoder_spec.pool);
    time_bases_free(programme->time_bases);
    g_free(programme);
}

/* Returns whether it is still wanted. Of several views, the loudest sets the sound. */
static bool update_decoder(const Programme *programme, Decoder *decoder)
{
    bool is_main = decoder == programme->main, is_wanted = is_main, is_held = false;
    const Levels *levels = NULL;
    for (guint i = 0; i < programme->views->len; i++) {
        const StreamView *view = programme->views->pdata[i];
        is_wanted |= view->decoder == decoder;
        if (view->decoder != decoder || !view->is_presenting)
            continue;
        is_held |= view->tracks.video.codec != NULL;
        if (view->tracks.audio.codec && (!levels || view->levels.sound > levels->sound))
            levels = &view->levels;
    }
    decoder_fill_screen(decoder, is_main && !is_held);
    decoder_set_levels(decoder, levels ? levels : is_main ? &levels_unchanged : &(Levels){0});
    return is_wanted;
}

void programme_update(Programme *programme)
{
    for (guint i = programme->decoders->len; i > 0; i--)
        if (!update_decoder(programme, programme->decoders->pdata[i - 1]))
            g_ptr_array_remove_index(programme->decoders, i - 1);
}

/* NULL if there would then be more than `limit`. */
static Decoder *decoder_for(Programme *programme, const Tracks *tracks, guint limit)
{
    for (guint i = 0; i < programme->decoders->len; i++)
        if (tracks_equal(decoder_tracks(programme->decoders->pdata[i]), tracks))
            return programme->decoders->pdata[i];
    if (programme->decoders->len >= limit)
        return NULL;
    Decoder *decoder = decoder_new(&programme->decoder_spec, tracks);
    if (programme->is_finished)
        decoder_finish(decoder);
    g_ptr_array_add(programme->decoders, decoder);
    return decoder;
}

static bool attach(Programme *programme, StreamView *view, GError **error)
{
    view->decoder = NULL;
    if (!programme->multiplex)
        return true;
    if (!multiplex_select(programme->multiplex, view->uri, &view->tracks, error))
        return false;
    if (tracks_are_empty(&view->tracks))
        return true;
    bool is_main =
        programme->main && tracks_include(decoder_tracks(programme->main), &view->tracks);
    view->decoder = is_main ? programme->main : decoder_for(programme, &view->tracks, MAX_DECODERS);
    if (!view->decoder)
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                    "%d streams of the broadcast are being decoded already", MAX_DECODERS);
    return view->decoder;
}

void programme_set_multiplex(Programme *programme, const Multiplex *multiplex)
{
    Tracks tracks = multiplex_main_tracks(multiplex);
    const Decoder *old_main = programme->main;
    programme->multiplex = multiplex;
    programme->is_finished &= multiplex != NULL;
    programme->main = tracks_are_empty(&tracks) ? NULL : decoder_for(programme, &tracks, G_MAXUINT);
    if (!multiplex)
        time_bases_reset(programme->time_bases);
    else if (programme->main != old_main)
        time_bases_lose_picture(programme->time_bases);
    for (guint i = 0; i < programme->views->len; i++)
        attach(programme, programme->views->pdata[i], NULL);
    programme_update(programme);
    display_commit(programme->spec.display);
    tell_views(programme);
}

void programme_offer_feeds(Programme *programme)
{
    for (guint i = 0; i < programme->decoders->len; i++)
        decoder_offer_feed(programme->decoders->pdata[i]);
}

void programme_finish(Programme *programme)
{
    programme->is_finished = true;
    for (guint i = 0; i < programme->decoders->len; i++)
        decoder_finish(programme->decoders->pdata[i]);
    if (programme_state(programme) == DECODER_OVER)
        time_bases_lose_picture(programme->time_bases);
}

DecoderState programme_state(const Programme *programme)
{
    return programme->main ? decoder_state(programme->main) : DECODER_OVER;
}

GPid programme_pid(const Programme *programme)
{
    return programme->main ? decoder_pid(programme->main) : 0;
}

TimeBases *programme_time_bases(const Programme *programme)
{
    return programme->time_bases;
}

bool programme_is_on_air(const Programme *programme)
{
    return programme->multiplex;
}

bool programme_add_view(Programme *programme, StreamView *view, GError **error)
{
    if (!attach(programme, view, error))
        return false;
    g_ptr_array_add(programme->views, view);
    return true;
}

void programme_remove_view(Programme *programme, StreamView *view)
{
    g_ptr_array_remove(programme->views, view);
    view->decoder = NULL;
    programme_update(programme);
}
