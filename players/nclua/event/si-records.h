/*
 * Records of service information as Lua tables. A record is an a{sv} whose keys are the standard's
 * names of fields; tv.roda.Channel1.SetInformation describes them.
 */
#pragma once

#include "players/nclua/script/script.h"

/* The key whose records become the [1], [2]... of the table that holds it. */
#define SI_ITEMS "items"
#define SI_RECORDS_TYPE G_VARIANT_TYPE("aa{sv}")

/* Pushes a table of those `fields`, or with NULL all. */
void si_push_record(lua_State *lua, GVariant *record, const char *const *fields);

/* Of any integer type; -1 if the record has none. */
gint64 si_lookup_number(GVariant *record, const char *key);

/* The record with what depends on the viewer's country filled in from `settings`. */
GVariant *si_localise_service(GVariant *record, GHashTable *settings);
GVariant *si_localise_event(GVariant *record, GHashTable *settings);

/*
 * A date is the broadcast's wall clock, as seconds since 1970 with no time zone. These set the
 * fields of one in the table on top of the stack, and read them from it.
 */
void si_set_date(lua_State *lua, gint64 date);
bool si_read_date(lua_State *lua, gint64 *date);
