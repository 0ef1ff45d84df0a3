/* The render path that paints in memory with pixman. */
#pragma once

#include "compositor-glue/wlroots/painter.h"

extern const Painter pixman_painter;
