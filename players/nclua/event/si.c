/*
 * The formatter holds the records of each topic, whole. A request fetches them, waits for as long
 * as the table may take to be broadcast, and picks from them here.
 */
#include "players/nclua/event/si.h"

#include "players/nclua/event/event.h"
#include "players/nclua/event/si-records.h"
#include "players/nclua/script/schedule.h"

enum {
    MAX_FIELDS = 64,
    MAX_FIELD_BYTES = 64,
    MAX_REQUESTS = 256,
    NO_NUMBER = -1,
    /* Most tables come every two seconds, and one may be lost. */
    TABLE_TIMEOUT_MS = 4000,
    SCHEDULE_TIMEOUT_MS = 10000,
    CLOCK_TIMEOUT_MS = 30000,
};

typedef enum {
    STAGE_CURRENT,
    STAGE_NEXT,
    STAGE_SCHEDULE,
} Stage;

static const char *const stages[] = {"current", "next", "schedule", NULL};

typedef struct Topic Topic;

typedef struct {
    Si *si;
    const Topic *topic;
    GStrv fields; /* NULL for all */
    gint64 index, event_id;
    Stage stage;
    gint64 from, until;
    guint timeout;
    GVariant *records; /* while it is answered */
} Request;

struct Topic {
    const char *name;
    guint timeout_ms;
    /* Returns why the posted event is refused, or NULL. */
    const char *(*read)(lua_State *lua, Request *request);
    /* Fills the table on top of the stack. */
    void (*answer)(lua_State *lua, const Request *request);
};

struct Si {
    Script *script;
    GPtrArray *requests;
};

static bool read_number(lua_State *lua, const char *name, gint64 *number)
{
    lua_getfield(lua, POSTED_EVENT, name);
    lua_Number value = lua_tonumber(lua, -1);
    bool is_valid = lua_isnumber(lua, -1) && value >= 0 && value <= G_MAXINT;
    *number = is_valid ? (gint64)value : NO_NUMBER;
    return is_valid || lua_isnil(lua, -1);
}

static const char *read_services(lua_State *lua, Request *request)
{
    bool is_valid = read_number(lua, "index", &request->index) && request->index != 0;
    return is_valid ? NULL : "the index is a number from 1";
}

/* Leaves `date` as it is if the event has none. */
static bool read_date(lua_State *lua, const char *name, gint64 *date)
{
    lua_getfield(lua, POSTED_EVENT, name);
    return lua_isnil(lua, -1) || si_read_date(lua, date);
}

static const char *read_epg(lua_State *lua, Request *request)
{
    const char *stage = script_field(lua, POSTED_EVENT, "stage", NULL);
    while (stage && !g_str_equal(stage, stages[request->stage]))
        if (!stages[++request->stage])
            return "the stage is current, next or schedule";
    if (!read_number(lua, "eventId", &request->event_id))
        return "the eventId is a number";
    request->from = G_MININT64;
    request->until = G_MAXINT64;
    if (!read_date(lua, "startTime", &request->from) || !read_date(lua, "endTime", &request->until))
        return "a startTime or endTime is a table with at least year, month and day";
    return NULL;
}

static void add_record(lua_State *lua, const Request *request, GVariant *record, int index)
{
    si_push_record(lua, record, (const char *const *)request->fields);
    lua_rawseti(lua, -2, index);
}

static void answer_services(lua_State *lua, const Request *request)
{
    for (int i = 1, count = (int)g_variant_n_children(request->records); i <= count; i++) {
        if (request->index != NO_NUMBER && request->index != i)
            continue;
        g_autoptr(GVariant) record = g_variant_get_child_value(request->records, i - 1);
        g_autoptr(GVariant) service = si_localise_service(record, request->si->script->settings);
        add_record(lua, request, service, (int)lua_objlen(lua, -1) + 1);
    }
}

static void answer_mosaic(lua_State *lua, const Request *request)
{
    for (int i = 1, count = (int)g_variant_n_children(request->records); i <= count; i++) {
        g_autoptr(GVariant) column = g_variant_get_child_value(request->records, i - 1);
        g_autoptr(GVariant) cells = g_variant_lookup_value(column, SI_ITEMS, SI_RECORDS_TYPE);
        lua_newtable(lua);
        for (int j = 1; cells && j <= (int)g_variant_n_children(cells); j++) {
            g_autoptr(GVariant) cell = g_variant_get_child_value(cells, j - 1);
            add_record(lua, request, cell, j);
        }
        lua_rawseti(lua, -2, i);
    }
}

typedef struct {
    GVariant *record;
    gint64 id, start, end;
    int stage; /* -1 unless it is of the present and following table */
} Event;

static void event_clear(void *event)
{
    g_variant_unref(((Event *)event)->record);
}

static int compare_starts(const void *left, const void *right)
{
    const Event *a = left, *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

/* By their starts. One whose start is not known yet comes last. */
static GArray *list_events(GVariant *records)
{
    GArray *events = g_array_new(FALSE, FALSE, sizeof(Event));
    g_array_set_clear_func(events, event_clear);
    for (size_t i = 0; i < g_variant_n_children(records); i++) {
        Event event = {g_variant_get_child_value(records, i), .start = G_MAXINT64, .stage = -1};
        event.id = si_lookup_number(event.record, "eventId");
        g_variant_lookup(event.record, "startTime", "x", &event.start);
        event.end = event.start;
        g_variant_lookup(event.record, "endTime", "x", &event.end);
        const char *stage = NULL;
        g_variant_lookup(event.record, "stage", "&s", &stage);
        for (int each = STAGE_CURRENT; each <= STAGE_NEXT; each++)
            event.stage = g_strcmp0(stage, stages[each]) == 0 ? each : event.stage;
        g_array_append_val(events, event);
    }
    g_array_sort(events, compare_starts);
    return events;
}

static bool is_wanted(const Request *request, const Event *event, const Event *previous)
{
    if (request->stage == STAGE_SCHEDULE)
        return event->start < request->until &&
               (event->end > request->from || event->start >= request->from);
    if (request->stage == STAGE_NEXT && request->event_id != NO_NUMBER)
        return previous && previous->id == request->event_id;
    return event->stage == (int)request->stage;
}

static void answer_epg(lua_State *lua, const Request *request)
{
    g_autoptr(GArray) events = list_events(request->records);
    int count = 0;
    for (guint i = 0; i < events->len; i++) {
        const Event *event = &g_array_index(events, Event, i);
        if (!is_wanted(request, event, i > 0 ? event - 1 : NULL))
            continue;
        g_autoptr(GVariant) local = si_localise_event(event->record, request->si->script->settings);
        add_record(lua, request, local, ++count);
    }
}

/* The table is seconds old by now, so the time since it came is added. */
static void answer_time(lua_State *lua, const Request *request)
{
    if (g_variant_n_children(request->records) == 0)
        return;
    g_autoptr(GVariant) record = g_variant_get_child_value(request->records, 0);
    guint64 now = g_get_monotonic_time(), moment = now;
    gint64 date;
    g_variant_lookup(record, "moment", "t", &moment);
    if (g_variant_lookup(record, "time", "x", &date) && date < G_MAXINT64 / 2)
        si_set_date(lua, date + (gint64)(now - MIN(moment, now)) / G_USEC_PER_SEC);
}

static const Topic topics[] = {
    {"services", TABLE_TIMEOUT_MS, read_services, answer_services},
    {"mosaic", TABLE_TIMEOUT_MS, NULL, answer_mosaic},
    {"epg", TABLE_TIMEOUT_MS, read_epg, answer_epg},
    {"time", CLOCK_TIMEOUT_MS, NULL, answer_time},
};

static void request_free(void *data)
{
    Request *request = data;
    g_clear_handle_id(&request->timeout, g_source_remove);
    g_strfreev(request->fields);
    g_free(request);
}

void si_free(Si *si)
{
    if (!si)
        return;
    g_ptr_array_unref(si->requests);
    g_free(si);
}

static int queue_answer(lua_State *lua)
{
    const Request *request = lua_touserdata(lua, 1);
    event_push(lua, "si", request->topic->name);
    if (request->topic->answer == answer_epg)
        script_set_text(lua, "stage", stages[request->stage]);
    lua_newtable(lua);
    if (request->records)
        request->topic->answer(lua, request);
    lua_setfield(lua, -2, "data");
    schedule_add(lua, 0);
    return 0;
}

static void answer(Request *request, GVariant *records)
{
    request->records = records;
    script_run(request->si->script, queue_answer, request);
    g_ptr_array_remove(request->si->requests, request);
}

static void on_timeout(void *data)
{
    Request *request = data;
    request->timeout = 0;
    answer(request, NULL);
}

static gboolean has_topic(const void *request, const void *topic)
{
    return g_str_equal(((const Request *)request)->topic->name, topic);
}

void si_inform(Si *si, const char *topic, GVariant *records, bool pending)
{
    for (guint i;
         si && !pending && g_ptr_array_find_with_equal_func(si->requests, topic, has_topic, &i);)
        answer(si->requests->pdata[i], records);
}

/* Of the table on top of the stack. Nothing here can raise. */
static GStrv copy_fields(lua_State *lua)
{
    g_autoptr(GStrvBuilder) fields = g_strv_builder_new();
    for (int i = 1; i <= MAX_FIELDS; i++) {
        lua_rawgeti(lua, -1, i);
        if (lua_type(lua, -1) == LUA_TSTRING && lua_objlen(lua, -1) <= MAX_FIELD_BYTES)
            g_strv_builder_add(fields, lua_tostring(lua, -1));
        lua_pop(lua, 1);
    }
    return g_strv_builder_end(fields);
}

int si_post(lua_State *lua)
{
    const char *type = script_field(lua, POSTED_EVENT, "type", NULL);
    Request request = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(topics); i++)
        request.topic = g_strcmp0(type, topics[i].name) == 0 ? &topics[i] : request.topic;
    if (!request.topic)
        return script_refuse(lua, "the type is services, mosaic, epg or time");
    const char *fault = request.topic->read ? request.topic->read(lua, &request) : NULL;
    if (fault)
        return script_refuse(lua, "%s", fault);
    lua_getfield(lua, POSTED_EVENT, "fields");
    if (!lua_isnil(lua, -1) && !lua_istable(lua, -1))
        return script_refuse(lua, "the fields are a list of names");

    Script *script = script_of(lua);
    if (!script->si)
        script->si =
            g_memdup2(&(Si){script, g_ptr_array_new_with_free_func(request_free)}, sizeof(Si));
    request.si = script->si;
    if (request.si->requests->len >= MAX_REQUESTS)
        return script_refuse(lua, "%d requests are waiting already", MAX_REQUESTS);
    request.fields = lua_istable(lua, -1) ? copy_fields(lua) : NULL;
    if (!g_ptr_array_find_with_equal_func(request.si->requests, type, has_topic, NULL))
        roda_object_request_information(script->object, type);
    Request *kept = g_memdup2(&request, sizeof request);
    guint timeout =
        request.stage == STAGE_SCHEDULE ? SCHEDULE_TIMEOUT_MS : request.topic->timeout_ms;
    kept->timeout = g_timeout_add_once(timeout, on_timeout, kept);
    g_ptr_array_add(request.si->requests, kept);
    return event_accept(lua);
}
