/* How untrusted text is written in event lines and messages, so that it stays on one line. */
#pragma once

#include <glib.h>

/* Appends `text` with "\t", "\n", "\r" or "\xNN" for control characters and invalid UTF-8. */
void roda_append_escaped(GString *out, const char *text);
