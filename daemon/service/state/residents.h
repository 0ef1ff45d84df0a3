/* The declarations of resident applications (H.761 9.3): key files in roda/resident. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    char *name;   /* the file's, without its extension */
    char *path;   /* of the file */
    char *source; /* an absolute path or a URI */
    char *port;   /* may be NULL */
    bool starts;
} Resident;

/* Of Resident, by name. A file that cannot be used is left out, with a warning. */
GPtrArray *residents_load(void);
