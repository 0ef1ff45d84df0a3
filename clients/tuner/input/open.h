/* Opens the kind of input that a source names: a file, a pipe, UDP, RTP, HTTP or a DVB device. */
#pragma once

#include "clients/tuner/input/input.h"

/* The first `skip` microseconds of a file come at once, with moments in the past. */
Input *input_open(const char *source, gint64 skip, const InputSink *sink, GError **error);
