/*
 * An event's fields are named after the command's parameters, so the command table puts them in
 * order. Only their shape is checked here: the formatter judges the rest, and logs a refusal.
 */
#include "players/nclua/event/edit.h"

#include <time.h>

#include "players/nclua/event/event.h"
#include "players/nclua/script/utf8.h"
#include "protocol/edit-commands.h"

#define MAX_DELAY_SECONDS 1e12

enum {
    MAX_EDIT_KIB = 128,
    MAX_PAIRS = 100,
};

typedef struct {
    const char *words[RODA_EDIT_MAX_PARAMETERS + 2 * MAX_PAIRS]; /* kept alive by the Lua stack */
    size_t count, bytes;
} Arguments;

static void add(Arguments *arguments, const char *word)
{
    arguments->words[arguments->count++] = word ? word : "null";
    arguments->bytes += word ? strlen(word) : 0;
}

/* A member of a reference pair, by its place or its name. It is left on the stack. */
static const char *pair_member(lua_State *lua, int pair, int place, const char *name)
{
    const char *named = script_field(lua, pair, name, NULL);
    lua_rawgeti(lua, pair, place);
    return named ? named : lua_tostring(lua, -1);
}

static bool add_pair(lua_State *lua, Arguments *arguments, int pair)
{
    const char *uri = lua_istable(lua, pair) ? pair_member(lua, pair, 1, "uri") : NULL;
    if (uri) {
        add(arguments, uri);
        add(arguments, pair_member(lua, pair, 2, "id"));
    }
    return uri;
}

/* The value on top of the stack is one {uri, id} pair, or a list of them. */
static bool add_pairs(lua_State *lua, Arguments *arguments)
{
    int list = lua_gettop(lua);
    if (add_pair(lua, arguments, list))
        return true;
    size_t count = lua_istable(lua, list) ? lua_objlen(lua, list) : 0;
    bool valid = count > 0 && count <= MAX_PAIRS;
    for (size_t i = 1; valid && i <= count; i++) {
        lua_rawgeti(lua, list, (int)i);
        valid = add_pair(lua, arguments, lua_gettop(lua));
    }
    return valid;
}

/* The text will be UTF-8, whatever encoding a declaration names. */
static const char *skip_declaration(const char *xml)
{
    const char *end = g_str_has_prefix(xml, "<?xml ") ? strstr(xml, "?>") : NULL;
    return end ? end + strlen("?>") : xml;
}

/* Returns the field that is missing or has the wrong type, or NULL. */
static const char *read_arguments(lua_State *lua, const RodaEditCommand *command,
                                  Arguments *arguments)
{
    for (const char *const *name = command->parameters; *name; name++) {
        bool has_pairs = g_str_equal(*name, "uri");
        const char *word = script_field(lua, POSTED_EVENT, *name, NULL);
        if (has_pairs || g_str_has_prefix(*name, "xml")) {
            word = word ? word : script_field(lua, POSTED_EVENT, "data", NULL);
            if (word)
                add(arguments, skip_declaration(word));
            /* Nothing comes after the data. */
            return word || (has_pairs && add_pairs(lua, arguments)) ? NULL : "data";
        }
        if (lua_isboolean(lua, -1))
            word = lua_toboolean(lua, -1) ? "true" : "false";
        if (!word && (!lua_isnil(lua, -1) || g_str_equal(*name, "value")))
            return *name;
        add(arguments, word);
    }
    return NULL;
}

/* The table on top of the stack is a date in local time. ABNT NBR 15606-5 has the long names. */
static bool read_date(lua_State *lua, time_t *moment)
{
    struct tm date = {0};
    const struct {
        const char *name, *long_name;
        int *value, least, most; /* one that can be 0 may be left out */
    } fields[] = {
        {"year", NULL, &date.tm_year, 1000, 9999}, {"month", NULL, &date.tm_mon, 1, 12},
        {"day", NULL, &date.tm_mday, 1, 31},       {"hour", NULL, &date.tm_hour, 0, 23},
        {"min", "minute", &date.tm_min, 0, 59},    {"sec", "second", &date.tm_sec, 0, 61},
    };
    int table = lua_gettop(lua);
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++, lua_settop(lua, table)) {
        lua_getfield(lua, table, fields[i].name);
        if (lua_isnil(lua, -1) && fields[i].long_name)
            lua_getfield(lua, table, fields[i].long_name);
        lua_Number number = lua_tonumber(lua, -1);
        bool in_range = number >= fields[i].least && number <= fields[i].most;
        if (!in_range || !(lua_isnumber(lua, -1) || lua_isnil(lua, -1)))
            return false;
        *fields[i].value = (int)number;
    }
    lua_getfield(lua, table, "isdst");
    date.tm_isdst = lua_isnil(lua, -1) ? -1 : lua_toboolean(lua, -1);
    date.tm_year -= 1900;
    date.tm_mon -= 1;
    *moment = mktime(&date);
    return true;
}

/* A time that has passed is now. */
static bool read_delay(lua_State *lua, gint64 *delay)
{
    script_field(lua, POSTED_EVENT, "time", NULL);
    double seconds = lua_tonumber(lua, -1);
    time_t moment;
    if (!lua_isnil(lua, -1) && !lua_isnumber(lua, -1)) {
        if (!lua_istable(lua, -1) || !read_date(lua, &moment))
            return false;
        seconds = (double)moment - (double)g_get_real_time() / G_USEC_PER_SEC;
    }
    *delay = seconds > 0 ? (gint64)(MIN(seconds, MAX_DELAY_SECONDS) * G_USEC_PER_SEC) : 0;
    return true;
}

static void request(Script *script, const char *command, const Arguments *arguments, gint64 delay)
{
    g_auto(GStrv) words = g_new0(char *, arguments->count + 1);
    for (size_t i = 0; i < arguments->count; i++)
        words[i] = utf8_from_script(arguments->words[i], strlen(arguments->words[i]));
    /* An attribution that was posted first goes first. */
    attributions_flush(script->attributions);
    roda_object_request_edit(script->object, command, (const char *const *)words, delay);
}

int edit_post(lua_State *lua)
{
    const char *name = script_field(lua, POSTED_EVENT, "command", NULL);
    const RodaEditCommand *command = name ? roda_edit_command_lookup(name) : NULL;
    if (!command)
        return script_refuse(lua, "there is no editing command '%s'", name ? name : "");
    Arguments arguments = {0};
    const char *faulty = read_arguments(lua, command, &arguments);
    if (faulty)
        return script_refuse(lua, "%s needs a valid '%s'", name, faulty);
    if (arguments.bytes > (size_t)MAX_EDIT_KIB << 10)
        return script_refuse(lua, "an edit can have at most %d KiB", MAX_EDIT_KIB);
    gint64 delay;
    if (!read_delay(lua, &delay))
        return script_refuse(lua, "the time is neither a number of seconds nor a date");
    script_count_outgoing(lua, arguments.bytes);
    request(script_of(lua), command->name, &arguments, delay);
    return event_accept(lua);
}
