/* The anchors' states are kept here, since an action on the whole content reaches them too. */
#include "players/nclua/event/ncl.h"

#include "players/nclua/event/event.h"
#include "players/nclua/script/handlers.h"
#include "players/nclua/script/utf8.h"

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
    *ncl = (Ncl){script, g_ptr_array_new_with_free_func(anchor_free)};
    return ncl;
}

void ncl_free(Ncl *ncl)
{
    if (!ncl)
        return;
    g_ptr_array_unref(ncl->anchors);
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
    handlers_dispatch(lua);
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
    attributions_note_received(ncl->script->attributions, name, value);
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
    script_count_outgoing(lua, value ? strlen(value) : 0);
    attributions_post(script_of(lua)->attributions, action, name, value);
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
    char *text = utf8_from_script(label, strlen(label));
    Anchor *anchor = find_anchor(ncl, text, true);
    anchor = anchor ? anchor : find_anchor(ncl, text, false);
    g_free(text);
    if (*label && !anchor) {
        script_warn(lua, "the object has no area '%s'", label);
        return script_refuse(lua, "the object has no area '%s'", label);
    }
    attributions_flush(ncl->script->attributions);
    const char *id = anchor ? anchor->id : NULL;
    if (!selects && anchor)
        move_anchor(anchor, action, false);
    if (!selects)
        roda_object_report_transition(ncl->script->object, type, id, action, NULL);
    else if (action == RODA_ACTION_STOP)
        roda_object_report_selection(ncl->script->object, id);
    return event_accept(lua);
}
