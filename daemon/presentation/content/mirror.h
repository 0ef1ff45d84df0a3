/*
 * ncl-mirror: objects that show one flow of content (H.761 7.2.4 note 1). Whichever starts first
 * plays it, and the others show its surface and follow its position.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* The presented object that already plays this one's content, or NULL. */
Media *mirror_find_provider(const Media *media);

/* Calls `visit` for each presented object that mirrors this one. */
void mirror_for_each_viewer(const Media *provider, void (*visit)(Media *viewer));
