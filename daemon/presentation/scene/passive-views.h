/*
 * The main screen shows the passive class wherever the <regionBase> of one of its objects names a
 * region (H.761 7.2.3).
 */
#pragma once

#include "daemon/presentation/model/model.h"

void passive_views_update(Presentation *presentation);
void passive_views_free(Presentation *presentation);
