/* Turns keyboards, remote controls, mice and touch screens into keys and a pointer. */
#pragma once

#include "compositor-glue/base/backend-events.h"
#include "compositor-glue/base/geometry.h"

struct wlr_backend;

typedef struct Input Input;

/* `outputs` is the backend's live array of Output. Positions are those of the first. */
Input *input_new(struct wlr_backend *backend, GPtrArray *outputs, Size screen,
                 const BackendEvents *events, void *data);
void input_free(Input *input);
