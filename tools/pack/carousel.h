/*
 * A tree of files as an object carousel. An object keeps its key, and as a rule its module, from
 * one version to the next, so an update changes few modules.
 *
 * Paths have no "/" in front, and no empty, "." or ".." parts. The root's is "".
 */
#pragma once

#include "mpeg/dsmcc/biop-writer.h"

typedef struct Carousel Carousel;

Carousel *carousel_new(ComponentTags tags, bool may_compress);
void carousel_free(Carousel *carousel);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Carousel, carousel_free)

/* Adds or replaces a file, or with no content makes a directory. Makes those that lead to it. */
bool carousel_put(Carousel *carousel, const char *path, GBytes *content, GError **error);

/* Removes a file, or a directory with all that it holds. False if there is none. */
bool carousel_remove(Carousel *carousel, const char *path);

/* The sections of one cycle of the tree as it is now. */
GPtrArray *carousel_publish(Carousel *carousel, GError **error);

/* Whether there is such a file. Its reference is that of the last cycle published. */
bool carousel_find_file(const Carousel *carousel, const char *path, ObjectReference *reference);

guint carousel_file_count(const Carousel *carousel);
