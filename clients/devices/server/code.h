/* The address as a QR code on the main screen. */
#pragma once

#include "clients/devices/attachment.h"

typedef struct Code Code;

/*
 * It shows while the variable service.showJoinCode is "true", and with `shows_code`, until the
 * first device has joined.
 */
Code *code_new(const Attachment *attachment, RodaProxy *devices, const char *url, bool shows_code);
void code_free(Code *code);

void code_note_joined(Code *code);
