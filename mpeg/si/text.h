/* The text and the dates of a broadcast (ABNT NBR 15603-2, ETSI EN 300 468 annexes A and C). */
#pragma once

#include "mpeg/ts/reader.h"

enum {
    SECONDS_PER_DAY = 24 * 60 * 60
};

/* As UTF-8: what already is, and anything else from ISO 8859-15. It ends at a NUL. */
char *text_decode_plain(Reader bytes);

/* The same, after a first byte that may select another encoding, and without control codes. */
char *text_decode(Reader bytes);

/* Takes a language or country code. */
char *text_read_code(Reader *reader);

/* These give seconds, since 1970 for a date; -1 if it is undefined. `fields` is 2 or 3. */
gint64 time_read_date(Reader *reader);
gint64 time_read_duration(Reader *reader, int fields);

/* What every text is said to be in. */
#define LANGUAGE_CODE "por"

/*
 * `text` as service information has it: in ISO 8859-15 (ABNT NBR 15603-2), or where that will not
 * do, as DVB's UTF-8. It takes whole characters, up to `limit` bytes after a length of one byte,
 * and returns the rest.
 */
const char *put_text(GByteArray *out, const char *text, size_t limit);

/* These take seconds, since 1970 for a date. */
void put_date(GByteArray *out, gint64 date);
void put_duration(GByteArray *out, gint64 seconds);
