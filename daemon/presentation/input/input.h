/*
 * Keys and clicks move the focus, make selections, or go to a player. Every selection that one of
 * them makes is made before any action runs, so an object that a key starts is not selected by that
 * same key.
 */
#pragma once

#include "daemon/presentation/model/model.h"

void input_key(Presentation *presentation, const char *key, bool pressed);
void input_pointer(Presentation *presentation, PointerAction action, int x, int y);

/* Gives a key to an object's player, or to the document in it. */
void input_give_key(Media *media, const char *key, bool pressed);
