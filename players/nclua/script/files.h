/*
 * The files that a script can reach: those below its application's root, with the application's
 * store laid over them. A name is looked for in the script's folder, then in the document's.
 */
#pragma once

#include <stdio.h>
#include <unistd.h>

#include "players/nclua/script/script.h"

typedef int Descriptor;
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(Descriptor, close, -1)

Files *files_new(Script *script);
void files_free(Files *files);

/* The script's own file, for messages. */
const char *files_script_name(const Files *files);

/* Opens a regular file for reading. -1, with errno set, on failure. */
int files_open(Files *files, const char *name);

/*
 * As fopen(3). A file that is to be changed is first copied to the store. Fails with EMFILE beyond
 * the quota of open files; a write beyond the quota of storage aborts the script.
 */
FILE *files_open_stream(Files *files, const char *name, const char *mode);

/* Standard input, which is empty, or standard output, which is the log. `files` owns both. */
FILE *files_standard_stream(Files *files, bool output);

/* What everything below a folder counts for against a quota. */
size_t files_usage(const char *folder);

/* What a file counts for beyond its length. */
enum {
    FILE_OVERHEAD = 4096,
};
