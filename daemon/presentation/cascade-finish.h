/* Every call from the host that can cause anything begins a cascade, and ends it here. */
#pragma once

#include "daemon/presentation/model/model.h"

/* Runs the cascade, then brings content and layers up to date and tells the host. */
void cascade_finish(Presentation *presentation);
