/* Turns a script's editing step into the parameters that a stream event carries. */
#pragma once

#include "mpeg/edit/command-writer.h"
#include "tools/pack/carousel.h"
#include "tools/pack/script.h"

/* A file that the step names is referred to if the carousel has it, and otherwise sent inline. */
bool commands_add_step(Batch *batch, const Step *step, const Script *script,
                       const Carousel *carousel, GError **error);
