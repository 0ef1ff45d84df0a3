/* The answer to Display1.Screenshot. */
#pragma once

#include "compositor-glue/backend.h"
#include "protocol/bus/bus.h"

/* Answers `call` with the frame that the backend painted at `moment`, in a sealed memory file. */
void screenshot_answer(RodaCall *call, Backend *backend, Size size, const Layer *root,
                       gint64 moment);
