/* One window or monitor, which shows the logical screen letterboxed at its own resolution. */
#pragma once

#include "compositor-glue/wlroots/render-target.h"

struct wlr_output;

typedef struct Output Output;

typedef struct {
    void (*refreshed)(void *data, Output *output);
    void (*exposed)(void *data);
    void (*gone)(void *data, Output *output); /* free it from here */
} OutputEvents;

/* NULL if it cannot be turned on. */
Output *output_new(struct wlr_output *device, Graphics *graphics, Size screen,
                   const OutputEvents *events, void *data);
void output_free(Output *output);

Size output_size(const Output *output);

/* In mHz; 0 if unknown. */
int output_refresh_rate(const Output *output);

/* Whether it can take a frame now. One that is busy says `exposed` when it no longer is. */
bool output_is_ready(Output *output);

/*
 * Takes the pixels that differ from the last frame. Returns the buffer to paint on, and puts in
 * `stale` what must be painted there; or NULL, if no frame is needed or there is no buffer.
 */
RenderTarget *output_begin_frame(Output *output, const Region *changed, Region *stale);

/* Takes back that buffer, and adds the cursor. Returns whether the frame was sent. */
bool output_end_frame(Output *output, RenderTarget *target, const Region *stale);

/* A number that no other output has. It changes whenever all must be painted anew. */
guint output_generation(const Output *output);

/* Forgets what is on it. */
void output_invalidate(Output *output);

/* Shows the cursor at this point of the logical screen. */
void output_move_cursor(Output *output, double x, double y);
