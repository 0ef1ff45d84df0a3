/* A script's clock, its timers and the events that wait for it. */
#pragma once

#include "players/nclua/script/script.h"

Schedule *schedule_new(Script *script);
void schedule_free(Schedule *schedule);

/* The clock starts stopped. While it is, nothing that waits here is run. */
void schedule_set_running(Schedule *schedule, bool running);
gint64 schedule_uptime(const Schedule *schedule);

/* Pops a function to call, or an event to deliver, after `delay`. Returns a number for it. */
guint schedule_add(lua_State *lua, gint64 delay);
void schedule_cancel(Schedule *schedule, guint number);
void schedule_clear(Schedule *schedule);

/* How many things wait with no delay. */
int schedule_backlog(const Schedule *schedule);
/* Runs those now, whatever the display's pace. */
void schedule_run_backlog(Schedule *schedule);

/* Looks again at what is due: the display has caught up. */
void schedule_replan(Schedule *schedule);
