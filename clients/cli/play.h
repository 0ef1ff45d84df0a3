/*
 * `roda play`, `serve` and `join`: a receiver of this command's own, and the --at steps.
 *
 * One step is under way at a time. Screenshots are encoded on another thread, in order, so a step
 * waits for the picture before it to be taken but not for it to be saved.
 *
 * While a channel is tuned, by this command or another, it is the channel's end that ends a play.
 * But a stream with no video or audio only delivers applications, which begin and end it as a
 * document would.
 */
#pragma once

#include "clients/cli/command.h"

/* Also `roda serve`, which has no operand. */
bool verb_play(const Command *command, GError **error);

bool verb_join(const Command *command, GError **error);
