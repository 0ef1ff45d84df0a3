/* Writing the stream: the programme's packets as they are, and ours among them as they fall due. */
#pragma once

#include "tools/pack/plan.h"

bool multiplex(const Plan *plan, const Programme *programme, const char *path, GError **error);
