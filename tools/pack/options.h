/* The command line of `roda pack`, checked. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    char *folder, *output;
    char *into, *script, *entry; /* NULL unless given */
    char *name;                  /* UTF-8 */
    /* These are 0 unless given. */
    gint64 service, stream_id, channel, bitrate, duration;
    gint64 date; /* the wall clock at time zero, as seconds since 1970 with no time zone */
    bool uncompressed, help;
} Options;

/* Clear the options even if this fails. */
bool options_parse(Options *options, char **argv, GError **error);
void options_clear(Options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

void options_print_help(void);
