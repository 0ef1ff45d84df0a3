/*
 * The video and audio on the air, and the objects that present them.
 *
 * The main video is decoded once, whatever documents do. An object that names it has a view, which
 * shows the same surface in a layer of its own; while there is none it fills the screen, at full
 * volume (H.761 8.1.2). Any other stream has a decoder for as long as it has views.
 */
#pragma once

#include "daemon/broadcast/decoder.h"
#include "daemon/broadcast/time-bases.h"

typedef struct Programme Programme;

typedef struct {
    Display *display;
    const Registry *registry;
    int width, height;
    /* See DecoderEvents. */
    void (*feed)(void *data, int socket, const Tracks *tracks);
    /* A decoder's state has changed. */
    void (*changed)(void *data);
    void *data;
} ProgrammeSpec;

Programme *programme_new(const ProgrammeSpec *spec);
/* Every view must have been removed. */
void programme_free(Programme *programme);

/* It must last until the next call. NULL while nothing is on the air. */
void programme_set_multiplex(Programme *programme, const Multiplex *multiplex);

/* For every decoder. */
void programme_offer_feeds(Programme *programme);
void programme_finish(Programme *programme);

/* That of the main video and audio; DECODER_OVER if there is neither. */
DecoderState programme_state(const Programme *programme);
GPid programme_pid(const Programme *programme);

TimeBases *programme_time_bases(const Programme *programme);
bool programme_is_on_air(const Programme *programme);

/* Its owner fills in the first part, and calls programme_update() when that changes. */
typedef struct StreamView {
    const char *uri;
    /* Its decoder, that one's state or the time bases may be different now. */
    void (*changed)(struct StreamView *view);
    bool is_presenting;
    Levels levels;

    Tracks tracks;
    Decoder *decoder; /* NULL if what it names is not on the air */
} StreamView;

/* With nothing on the air any URI will do, and the view waits for a channel. */
bool programme_add_view(Programme *programme, StreamView *view, GError **error);
void programme_remove_view(Programme *programme, StreamView *view);

/* Gives the screen and the volume to the views, or takes them back, in the next commit. */
void programme_update(Programme *programme);
