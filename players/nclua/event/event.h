/* What the classes of event share: making an event, and reading the one that is posted. */
#pragma once

#include "players/nclua/script/script.h"

/* Where a class's `post` function finds the event. It returns the results of event.post(). */
enum {
    POSTED_EVENT = 1,
};

/* Pushes a new event. `type` may be NULL. */
void event_push(lua_State *lua, const char *class, const char *type);

/* Pushes a shallow copy of the table at an index that counts from the bottom. */
void event_push_copy(lua_State *lua, int event);

/* The results of a post that went well. */
int event_accept(lua_State *lua);

/* The posted event's `port`, or 0 if that is not one. */
guint16 event_port(lua_State *lua);
