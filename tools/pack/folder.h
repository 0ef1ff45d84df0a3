/* Putting files from the disk into a carousel. */
#pragma once

#include "tools/pack/carousel.h"

/*
 * Puts a file, or all that a folder holds, at `place`. From a folder it leaves out the files named
 * in `excluded` and the folders of version control and, with a warning, what is not a file or is
 * a link that leads outside.
 */
bool folder_put(Carousel *carousel, const char *source, const char *place,
                const char *const *excluded, GError **error);

/* `path` as the carousel spells it, or NULL if it is absolute or climbs out. */
char *folder_normalise(const char *path);

/* The part of `path` below `folder`, or NULL. Neither has links, "." or ".." in it. */
const char *folder_part_below(const char *folder, const char *path);

/* Whether both exist, and are one. Either may be NULL. */
bool is_same_file(const char *a, const char *b);
