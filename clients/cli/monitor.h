/* `roda monitor`: a running receiver's events, and its players' messages, until it has gone. */
#pragma once

#include "clients/cli/command.h"

bool verb_monitor(const Command *command, GError **error);
