/* What fontconfig reads: its settings and caches, and the folders that the settings name. */
#pragma once

#include "common/process/confinement.h"

void fonts_allow(RodaConfinement *confinement);
