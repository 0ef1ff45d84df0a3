/* The files of an application that came from a server. */
#pragma once

#include "players/nclua/script/script.h"

/* Waits for one. Returns a descriptor, or -1 with errno set. */
int fetch_file(Script *script, const char *uri);
