/* Hands an editing command to the formatter, after writing and mounting the files that it names. */
#pragma once

#include "clients/tuner/channel.h"
#include "clients/tuner/store.h"
#include "mpeg/decoder/references.h"

void editor_send(Channel *channel, Store *store, const StreamEvent *event,
                 const Resolution *resolution);
