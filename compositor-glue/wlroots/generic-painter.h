/* The render path that works with any renderer of wlroots. */
#pragma once

#include "compositor-glue/wlroots/painter.h"

extern const Painter generic_painter;
