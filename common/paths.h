/*
 * Where Roda's own programs and data are. They are found from the running executable, so an
 * installed tree can be moved, and a build tree runs without being installed.
 */
#pragma once

#include <glib.h>

/* One of the programs in libexec, such as "roda-compositor". */
char *roda_path_of_program(const char *name);

/* A file or folder of the data directory, such as "players". */
char *roda_path_of_data(const char *name);
