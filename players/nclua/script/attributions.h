/* The attributions that a script makes, on their way to the formatter. */
#pragma once

#include "players/kit/roda-player.h"

typedef struct Attributions Attributions;

Attributions *attributions_new(RodaObject *object);
void attributions_free(Attributions *attributions);

/* The formatter has made this one, so the script's stop of it is not reported. */
void attributions_note_received(Attributions *attributions, const char *name, const char *value);

/* Takes an event that the script has posted, in the script's encoding. `raw_value` may be NULL. */
void attributions_post(Attributions *attributions, RodaAction action, const char *raw_name,
                       const char *raw_value);

/* Reports an attribution that the script has started and not stopped. */
void attributions_flush(Attributions *attributions);
