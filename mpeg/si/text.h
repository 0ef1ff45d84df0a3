/* The text and the dates of a broadcast (ABNT NBR 15603-2, ETSI EN 300 468 annexes A and C). */
#pragma once

#include "mpeg/ts/reader.h"

/* As UTF-8: what already is, and anything else from ISO 8859-15. It ends at a NUL. */
char *text_decode_plain(Reader bytes);

/* The same, after a first byte that may select another encoding, and without control codes. */
char *text_decode(Reader bytes);

/* Takes a language or country code. */
char *text_read_code(Reader *reader);

/* These give seconds, since 1970 for a date; -1 if it is undefined. `fields` is 2 or 3. */
gint64 time_read_date(Reader *reader);
gint64 time_read_duration(Reader *reader, int fields);
