/*
 * Opens the content that one more event would start, soonest first and within a budget, so that
 * it shows at once and a bad file is known before its time.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Does nothing unless it is turned on and something has changed. */
void look_ahead(Presentation *presentation);
