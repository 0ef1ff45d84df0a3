/* One window or monitor, which shows the logical screen letterboxed at its own resolution. */
#pragma once

#include "compositor-glue/backend.h"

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

/* Returns whether a frame was sent. One that is busy says `exposed` when it no longer is. */
bool output_paint(Output *output, const Layer *root, gint64 now);

/* Forgets what is on it. */
void output_invalidate(Output *output);

/* Shows the cursor at this point of the logical screen. */
void output_move_cursor(Output *output, double x, double y);
