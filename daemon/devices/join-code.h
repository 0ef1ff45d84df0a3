/*
 * The QR code to join by. It needs no player: each dark run of a row is a layer with a background.
 */
#pragma once

#include "daemon/devices/devices.h"

typedef struct JoinCode JoinCode;

/* `modules` has `side` rows of `side`. Neither of these commits the display. */
JoinCode *join_code_new(const DevicesSpec *screen, int side, const guint8 *modules);
void join_code_free(JoinCode *code);
