/* The event module (ITU-T H.761 10.3.2). */
#pragma once

#include "players/nclua/script/script.h"

/* Where a class's `post` function finds the event. It returns the results of event.post(). */
enum {
    POSTED_EVENT = 1,
};

void event_open(lua_State *lua);

/* Pushes a new event. `type` may be NULL. */
void event_push(lua_State *lua, const char *class, const char *type);

/* Pushes a shallow copy of the table at an index that counts from the bottom. */
void event_push_copy(lua_State *lua, int event);

/* Pops an event and gives it to the handlers. */
void event_dispatch(lua_State *lua);

/* The results of a post that went well. */
int event_accept(lua_State *lua);

/* The posted event's `port`, or 0 if that is not one. */
guint16 event_port(lua_State *lua);
