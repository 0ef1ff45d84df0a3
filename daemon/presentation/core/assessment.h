/* Evaluates the assessment statements of connectors (H.761 7.2.8). */
#pragma once

#include "daemon/presentation/model/model.h"

/* Evaluates a term of the link's plan that has no trigger. */
bool statement_holds(const Link *link, int index);
