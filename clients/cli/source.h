/* The source that a user names: what kind it is, and how the formatter is told of it. */
#pragma once

#include <stdbool.h>

typedef enum {
    SOURCE_DOCUMENT,
    SOURCE_STREAM,
    SOURCE_EITHER, /* a URL whose name does not say */
} SourceKind;

/* By its scheme, its extension or, for a local file, its first bytes. */
SourceKind source_kind(const char *source);

/* Whether URIs of this scheme, which may be NULL, are live streams. */
bool source_scheme_is_live(const char *scheme);

/* A path or URI as typed, made absolute and UTF-8: the formatter has its own working directory. */
char *source_for_bus(const char *source);
