/* For processes that last: g_uri_peek_scheme() keeps every scheme that it meets for ever. */
#pragma once

#include <glib.h>

#define RODA_SCHEME_ROOM 64

static inline const char *roda_uri_scheme_into(const char *uri, char room[RODA_SCHEME_ROOM])
{
    g_autofree char *scheme = g_uri_parse_scheme(uri);
    if (!scheme)
        return NULL;
    g_autofree char *lowered = g_ascii_strdown(scheme, -1);
    g_strlcpy(room, lowered, RODA_SCHEME_ROOM);
    return room;
}

/* In lower case, cut to the room, and good until the enclosing block ends; NULL for none. */
#define roda_uri_scheme(uri) roda_uri_scheme_into(uri, (char[RODA_SCHEME_ROOM]){0})
