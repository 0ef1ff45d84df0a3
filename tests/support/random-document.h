/* Random but well-formed NCL that uses most of the language, for property tests. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Ids that start with this may stand for several nodes at once, being reused or nested. */
#define REPEATED_PREFIX "_"

/* The keys that its links listen for. Ends with NULL. */
extern const char *const random_keys[];

/* A nested document nests no further. The same seed gives the same text. */
char *random_document(guint32 seed, bool is_nested);
