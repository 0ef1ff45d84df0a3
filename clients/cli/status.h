/* `roda status`: gathers one description of the receiver, and prints it as a tree or as JSON. */
#pragma once

#include "clients/cli/command.h"

bool verb_status(const Command *command, GError **error);
