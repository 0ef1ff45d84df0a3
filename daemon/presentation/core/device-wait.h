/*
 * A start that only lacked a device waits for one, and meanwhile can be paused, resumed and stopped
 * (H.761 7.2.3).
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* After each instruction on a node. */
void device_wait_note_instruction(Node *node, const NclElement *interface,
                                  const Instruction *instruction);

/* Starts the objects whose device has come, as far into their content as they would be by now. */
void device_wait_start_all(Presentation *presentation);

void device_wait_cancel(Media *media);
