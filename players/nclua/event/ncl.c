/*
 * For the formatter an attribution is one step; a script writes it as a start, a stop, or both.
 * So a start is held back until the turn ends, in case a stop follows with the final value, and a
 * stop that only closes an attribution already made, by either side, is not reported again.
 */
#include "players/nclua/event/ncl.h"

#include "players/nclua/event/module.h"

#define ORIGINALS "roda.originals"

typedef enum {
    SLEEPING,
    OCCURRING,
    PAUSED,
    PAUSED_WITH_WHOLE,
} State;

typedef struct {
    char *id, *label;
    State state;
} Anchor;

struct Ncl {
    Script *script;
    GPtrArray *anchors;
    GHashTable *unclosed; /* name -> value, of attributions that were made and await a stop */
    char *started_name, *started_value;
};

typedef struct {
    const char *type;
    const char *field, *old_field; /* the two spellings of what it is about */
    const char *subject;
    RodaAction action;
    const char *value;
} Delivery;

static const char *const action_names[] = {
    [RODA_ACTION_START] = "start", [RODA_ACTION_STOP] = "stop",     [RODA_ACTION_ABORT] = "abort",
    [RODA_ACTION_PAUSE] = "pause", [RODA_ACTION_RESUME] = "resume",
};

static void anchor_free(void *data)
{
    Anchor *anchor = data;
    g_free(anchor->id);
    g_free(anchor->label);
    g_free(anchor);
}

Ncl *ncl_new(Script *script)
{
    Ncl *ncl = g_new(Ncl, 1);
    *ncl = (Ncl){script, g_ptr_array_new_with_free_func(anchor_free),
                 g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    return ncl;
}

void ncl_free(Ncl *ncl)
{
    if (!ncl)
        return;
    g_ptr_array_unref(ncl->anchors);
    g_hash_table_unref(ncl->unclosed);
    g_free(ncl->started_name);
    g_free(ncl->started_value);
    g_free(ncl);
}

static Anchor *find_anchor(const Ncl *ncl, const char *text, bool by_label)
{
    for (guint i = 0; i < ncl->anchors->len; i++) {
        Anchor *anchor = ncl->anchors->pdata[i];
        if (g_str_equal(by_label ? anchor->label : anchor->id, text))
            return anchor;
    }
    return NULL;
}

void ncl_add_anchor(Ncl *ncl, const char *id, const char *label)
{
    ncl_remove_anchor(ncl, id);
    Anchor anchor = {g_strdup(id), g_strdup(label && *label ? label : id)};
    g_ptr_array_add(ncl->anchors, g_memdup2(&anchor, sizeof anchor));
}

void ncl_remove_anchor(Ncl *ncl, const char *id)
{
    g_ptr_array_remove(ncl->anchors, find_anchor(ncl, id, false));
}

/* Fails if the action means nothing in the anchor's state. */
static bool move_anchor(Anchor *anchor, RodaAction action, bool with_whole)
{
    State from = anchor->state;
    if (action == RODA_ACTION_STOP || action == RODA_ACTION_ABORT)
        anchor->state = SLEEPING;
    else if (action == RODA_ACTION_PAUSE && from == OCCURRING)
        anchor->state = with_whole ? PAUSED_WITH_WHOLE : PAUSED;
    else if (action == RODA_ACTION_START ? from == SLEEPING && !with_whole
                                         : action == RODA_ACTION_RESUME &&
                                               from >= (with_whole ? PAUSED_WITH_WHOLE : PAUSED))
        anchor->state = OCCURRING;
    return anchor->state != from;
}

/* Pushes the weak table of what each delivered event was about. */
static void push_originals(lua_State *lua)
{
    if (!luaL_newmetatable(lua, ORIGINALS))
        return;
    script_set_text(lua, "__mode", "k");
    lua_pushvalue(lua, -1);
    lua_setmetatable(lua, -2);
}

static int deliver(lua_State *lua)
{
    const Delivery *delivery = lua_touserdata(lua, 1);
    push_originals(lua);
    event_push(lua, "ncl", delivery->type);
    script_set_text(lua, "action", action_names[delivery->action]);
    script_set_text(lua, delivery->field, delivery->subject);
    script_set_text(lua, delivery->old_field, delivery->subject);
    script_set_text(lua, "value", delivery->value);
    lua_pushvalue(lua, -1);
    lua_pushstring(lua, delivery->subject);
    lua_rawset(lua, -4);
    event_dispatch(lua);
    return 0;
}

static void deliver_action(Ncl *ncl, RodaAction action, const char *label)
{
    script_run(ncl->script, deliver, &(Delivery){"presentation", "label", "area", label, action});
}

void ncl_deliver_action(Ncl *ncl, RodaAction action, const char *id)
{
    if (id) {
        Anchor *anchor = find_anchor(ncl, id, false);
        /* To resume an anchor resumes the whole first, which has told the script already. */
        if (anchor && !move_anchor(anchor, action, false) && action == RODA_ACTION_RESUME)
            return;
        deliver_action(ncl, action, anchor ? anchor->label : id);
        return;
    }
    /* An instruction for the whole content is also one for its anchors (8.3.2 to 8.3.5). */
    for (guint i = 0; i < ncl->anchors->len; i++) {
        Anchor *anchor = ncl->anchors->pdata[i];
        if (move_anchor(anchor, action, true))
            deliver_action(ncl, action, anchor->label);
    }
    deliver_action(ncl, action, "");
}

void ncl_deliver_attribution(Ncl *ncl, const char *name, const char *value)
{
    if (!ncl->script->lua)
        return;
    g_hash_table_replace(ncl->unclosed, g_strdup(name), g_strdup(value));
    script_run(ncl->script, deliver,
               &(Delivery){"attribution", "name", "property", name, RODA_ACTION_START, value});
}

/*
 * What the posted event is about, under either spelling. A script that posts back an event that it
 * was given changes only the spelling that it knows.
 */
static const char *read_subject(lua_State *lua, const char *field, const char *old_field)
{
    const char *subject = script_field(lua, POSTED_EVENT, field, NULL);
    const char *old_subject = script_field(lua, POSTED_EVENT, old_field, NULL);
    push_originals(lua);
    lua_pushvalue(lua, POSTED_EVENT);
    lua_rawget(lua, -2);
    const char *original = lua_tostring(lua, -1);
    if (original ? g_strcmp0(subject, original) == 0 : !subject || !*subject)
        subject = old_subject;
    return subject ? subject : "";
}

/* "stop", or as the first players had it, a transition "stops". */
static bool read_action(lua_State *lua, RodaAction *action)
{
    const char *name = script_field(lua, POSTED_EVENT, "transition", NULL);
    if (!name)
        name = script_field(lua, POSTED_EVENT, "action", NULL);
    for (*action = 0; name && *action < G_N_ELEMENTS(action_names); ++*action) {
        const char *stem = action_names[*action];
        if (g_str_has_prefix(name, stem) &&
            (!name[strlen(stem)] || g_str_equal(name + strlen(stem), "s")))
            return true;
    }
    return false;
}

void ncl_end_turn(Ncl *ncl)
{
    if (!ncl->started_name)
        return;
    roda_object_report_attribution(ncl->script->object, ncl->started_name, ncl->started_value);
    if (g_hash_table_size(ncl->unclosed) >= QUOTA_EVENTS)
        g_hash_table_remove_all(ncl->unclosed);
    g_hash_table_replace(ncl->unclosed, g_steal_pointer(&ncl->started_name),
                         g_steal_pointer(&ncl->started_value));
}

static void attribute(Ncl *ncl, RodaAction action, const char *raw_name, const char *raw_value)
{
    g_autofree char *name = script_text_to_utf8(raw_name, strlen(raw_name));
    g_autofree char *value = raw_value ? script_text_to_utf8(raw_value, strlen(raw_value)) : NULL;
    bool ends = action == RODA_ACTION_STOP || action == RODA_ACTION_ABORT;
    if (ends && g_strcmp0(ncl->started_name, name) == 0) {
        g_clear_pointer(&ncl->started_name, g_free);
        g_autofree char *first_value = g_steal_pointer(&ncl->started_value);
        if (!value)
            value = g_steal_pointer(&first_value);
    }
    ncl_end_turn(ncl);
    if (action == RODA_ACTION_STOP && value &&
        g_strcmp0(g_hash_table_lookup(ncl->unclosed, name), value) != 0)
        roda_object_report_attribution(ncl->script->object, name, value);
    if (ends || action == RODA_ACTION_START)
        g_hash_table_remove(ncl->unclosed, name);
    if (action == RODA_ACTION_START && value) {
        ncl->started_name = g_steal_pointer(&name);
        ncl->started_value = g_steal_pointer(&value);
    }
}

static int post_attribution(lua_State *lua, RodaAction action)
{
    enum {
        MAX_NAME_BYTES = 256,
        MAX_VALUE_BYTES = 64 << 10,
    };
    const char *name = read_subject(lua, "name", "property");
    const char *value = script_field(lua, POSTED_EVENT, "value", NULL);
    if (lua_isboolean(lua, -1))
        value = lua_toboolean(lua, -1) ? "true" : "false";
    if (!*name)
        return script_refuse(lua, "the attribution has no name");
    if (strlen(name) > MAX_NAME_BYTES || (value && strlen(value) > MAX_VALUE_BYTES))
        return script_refuse(lua, "the attribution's name or value is too long");
    script_charge_telling(lua, value ? strlen(value) : 0);
    attribute(script_of(lua)->ncl, action, name, value);
    return event_accept(lua);
}

int ncl_post(lua_State *lua)
{
    Ncl *ncl = script_of(lua)->ncl;
    const char *type = script_field(lua, POSTED_EVENT, "type", NULL);
    bool selects = g_strcmp0(type, "selection") == 0;
    RodaAction action;
    if (!read_action(lua, &action))
        return script_refuse(lua, "the action is not start, stop, abort, pause or resume");
    if (g_strcmp0(type, "attribution") == 0)
        return post_attribution(lua, action);
    if (!selects && g_strcmp0(type, "presentation") != 0)
        return script_refuse(lua, "the type is not presentation, selection or attribution");

    const char *label = read_subject(lua, "label", "area");
    char *text = script_text_to_utf8(label, strlen(label));
    Anchor *anchor = find_anchor(ncl, text, true);
    anchor = anchor ? anchor : find_anchor(ncl, text, false);
    g_free(text);
    if (*label && !anchor) {
        script_warn(lua, "the object has no area '%s'", label);
        return script_refuse(lua, "the object has no area '%s'", label);
    }
    ncl_end_turn(ncl);
    const char *id = anchor ? anchor->id : NULL;
    if (!selects && anchor)
        move_anchor(anchor, action, false);
    if (!selects)
        roda_object_report_transition(ncl->script->object, type, id, action, NULL);
    else if (action == RODA_ACTION_STOP)
        roda_object_report_selection(ncl->script->object, id);
    return event_accept(lua);
}
