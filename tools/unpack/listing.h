/* What `roda unpack` prints: a line for each thing found. Text from the stream is escaped. */
#pragma once

#include "mpeg/decoder/decoder.h"

typedef struct Listing Listing;

/* Its `data` is a Listing. It keeps what comes and goes: AITs, events and time bases. */
extern const DecoderListener listing_listener;

Listing *listing_new(void);
void listing_free(Listing *listing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Listing, listing_free)

/* Prints the network, services, applications, events and programme guide. */
void listing_print(const Listing *listing, const Decoder *decoder);

void listing_print_line(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* " on PID 1898"; empty for raw sections. */
char *listing_describe_pid(guint16 pid);
