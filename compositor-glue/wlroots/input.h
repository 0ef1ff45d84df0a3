/* Turns the host's keyboards, remote controls, mice and touch screens into keys and a pointer. */
#pragma once

#include "compositor-glue/backend.h"

struct wlr_backend;

typedef struct Input Input;

/* `outputs` is the host's live array of Output. Positions are those of the first. */
Input *input_new(struct wlr_backend *backend, GPtrArray *outputs, Size screen,
                 const HostEvents *events, void *data);
void input_free(Input *input);
