/* The files that a script, page or style sheet names, as far as its text tells. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Takes a path, which need not be a file's. Returns whether it is a file that it did not have. */
typedef bool (*ScriptNameFunc)(void *data, const char *path);

/*
 * Offers what the code at `path` names, and what that names in turn, but nothing outside `root`.
 * Any other kind of file names nothing. Names count from the code's folder and from that of
 * `document`. All three are paths, and the last two may be NULL.
 */
void script_names_follow(const char *path, const char *document, const char *root,
                         ScriptNameFunc offer, void *data);
