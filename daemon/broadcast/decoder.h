/*
 * A player of live tracks, with the socket that feeds it and a layer that fills the screen. It
 * belongs to no document, and its player is started again for as long as it is wanted.
 */
#pragma once

#include "daemon/broadcast/multiplex.h"
#include "daemon/display/display.h"
#include "daemon/supervisor/pool.h"

typedef struct Decoder Decoder;

typedef struct {
    double sound, bass, treble, balance;
} Levels;

extern const Levels levels_unchanged;

/* Takes those that an a{sv} of Player1.SetProperties has. */
void levels_read(Levels *levels, GVariant *properties);

typedef enum {
    DECODER_LOADING,
    DECODER_READY,
    DECODER_PLAYING, /* it has shown a picture, or made a sound */
    DECODER_OVER,    /* it has played the end of its feed, or cannot play at all */
} DecoderState;

/* None of these may free the decoder. */
typedef struct {
    /* The tuner should write its tracks to this socket, which stays the decoder's. */
    void (*feed)(void *data, int socket, const Tracks *tracks);
    void (*position)(void *data, Decoder *decoder, gint64 stc, gint64 moment, bool advancing);
    /* Its state has changed. */
    void (*changed)(void *data, Decoder *decoder);
} DecoderEvents;

typedef struct {
    Display *display;
    const Registry *registry;
    PlayerPool *pool;
    int width, height;
    const DecoderEvents *events;
    void *data;
} DecoderSpec;

/* It is hidden and silent at first. Nothing here commits the display. */
Decoder *decoder_new(const DecoderSpec *spec, const Tracks *tracks);
void decoder_free(Decoder *decoder);

void decoder_fill_screen(Decoder *decoder, bool fills);
void decoder_set_levels(Decoder *decoder, const Levels *levels);

/* There is a new tuner. */
void decoder_offer_feed(Decoder *decoder);
/* No more will come, so it plays what it has and is then over. */
void decoder_finish(Decoder *decoder);

const Tracks *decoder_tracks(const Decoder *decoder);
DecoderState decoder_state(const Decoder *decoder);
/* NULL if it has no video. */
Surface *decoder_surface(const Decoder *decoder);
GPid decoder_pid(const Decoder *decoder);
