/*
 * roda-player-nclua runs one Lua script (ITU-T H.761 clauses 8.3 and 10). Preparing only reads the
 * file: the script is run by the first start, and from then on by the events that come to it.
 */
#include "players/nclua/canvas/module.h"
#include "players/nclua/event/event.h"
#include "players/nclua/event/module.h"
#include "players/nclua/event/ncl.h"
#include "players/nclua/event/si.h"
#include "players/nclua/event/sms.h"
#include "players/nclua/libraries/loader.h"
#include "players/nclua/libraries/persistent.h"
#include "players/nclua/libraries/sandbox.h"
#include "players/nclua/libraries/settings.h"
#include "players/nclua/script/connections.h"
#include "players/nclua/script/files.h"
#include "players/nclua/script/handlers.h"
#include "players/nclua/script/log.h"
#include "players/nclua/script/schedule.h"

typedef struct {
    Script script; /* first, so that either is the kit's `self` */
    bool has_surface;
} Player;

typedef struct {
    const char *class, *type;
    const char *key; /* NULL for the pointer */
    int x, y;
} Input;

static void *prepare(RodaObject *object)
{
    Player *player = g_new0(Player, 1);
    Script *script = &player->script;
    script->object = object;
    script->request = roda_object_request(object);
    script->log = log_new(script->request->name);
    script->files = files_new(script);
    script->attributions = attributions_new(object);
    script->ncl = ncl_new(script);
    script->schedule = schedule_new(script);
    script->settings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    roda_object_file(object);
    return player;
}

static void end_requests(Script *script)
{
    g_clear_pointer(&script->connections, connections_free);
    g_clear_pointer(&script->si, si_free);
    g_clear_pointer(&script->sms, sms_free);
}

static void release(void *self)
{
    Script *script = self;
    end_requests(script);
    script_close(script);
    schedule_free(script->schedule);
    ncl_free(script->ncl);
    attributions_free(script->attributions);
    files_free(script->files);
    log_free(script->log);
    g_hash_table_unref(script->settings);
    g_free(self);
}

/* The surface is transparent until the first flush. The compositor fits it to a new box. */
static void draw(void *self)
{
    Player *player = self;
    if (!player->has_surface)
        roda_object_update(player->script.object, &(RodaFrame){(guint32[]){0}, {1, 1}},
                           &(RodaDamage){{{0, 0, 1, 1}}, 1});
    player->has_surface = true;
}

static int initialise(lua_State *lua)
{
    Script *script = script_of(lua);
    sandbox_open(lua);
    canvas_open(lua);
    event_open(lua);
    settings_open(lua);
    persistent_open(lua);
    if (!loader_compile(lua, roda_object_file(script->object), files_script_name(script->files)))
        return lua_error(lua);
    if (!script_call(lua, 0))
        script_abort(script, "the script failed while loading");
    return 0;
}

/* What a handler posts to its own script is part of its answer, unless a loop is under way. */
static void finish_request(Script *script, int backlog_before)
{
    if (backlog_before == 0)
        schedule_run_backlog(script->schedule);
}

static void act(void *self, RodaAction action, const char *anchor, gint64 offset)
{
    Script *script = self;
    int backlog = schedule_backlog(script->schedule);
    if (action == RODA_ACTION_START || !anchor)
        schedule_set_running(script->schedule,
                             action == RODA_ACTION_START || action == RODA_ACTION_RESUME);
    if (action == RODA_ACTION_START && !script->lua && script_open(script))
        script_run(script, initialise, NULL);
    ncl_deliver_action(script->ncl, action, anchor);
    finish_request(script, backlog);
    if (!anchor && (action == RODA_ACTION_STOP || action == RODA_ACTION_ABORT)) {
        end_requests(script);
        schedule_clear(script->schedule);
    }
}

static void assign(void *self, const char *name, const char *value)
{
    Script *script = self;
    int backlog = schedule_backlog(script->schedule);
    ncl_deliver_attribution(script->ncl, name, value);
    finish_request(script, backlog);
}

static void set_settings(void *self, GVariant *changed)
{
    settings_update(self, changed);
}

static void add_event(void *self, const char *anchor, const RodaArea *area)
{
    ncl_add_anchor(((Script *)self)->ncl, anchor, area->label);
}

static void remove_event(void *self, const char *anchor)
{
    ncl_remove_anchor(((Script *)self)->ncl, anchor);
}

static int dispatch_input(lua_State *lua)
{
    const Input *input = lua_touserdata(lua, 1);
    event_push(lua, input->class, input->type);
    script_set_text(lua, "key", input->key);
    if (!input->key) {
        lua_pushinteger(lua, input->x);
        lua_setfield(lua, -2, "x");
        lua_pushinteger(lua, input->y);
        lua_setfield(lua, -2, "y");
    }
    handlers_dispatch(lua);
    return 0;
}

static void deliver_input(Script *script, const Input *input)
{
    int backlog = schedule_backlog(script->schedule);
    script_run(script, dispatch_input, input);
    finish_request(script, backlog);
}

static void key(void *self, const char *name, bool pressed)
{
    deliver_input(self, &(Input){"key", pressed ? "press" : "release", name});
}

/* From the box, which may have been resized, to the canvas, which has not. */
static int rescale(int position, int box, int canvas)
{
    return box > 0 && canvas > 0 ? (int)((gint64)CLAMP(position, -box, 2 * box) * canvas / box)
                                 : position;
}

static void pointer(void *self, RodaPointerAction action, int x, int y)
{
    Script *script = self;
    RodaSize box = roda_object_box(script->object), canvas = script->canvas_size;
    deliver_input(script, &(Input){"pointer", roda_pointer_action_names[action], NULL,
                                   rescale(x, box.width, canvas.width),
                                   rescale(y, box.height, canvas.height)});
}

static void caught_up(void *self)
{
    schedule_replan(((Script *)self)->schedule);
}

static void inform(void *self, const char *topic, GVariant *records, bool pending)
{
    si_inform(((Script *)self)->si, topic, records, pending);
}

int main(void)
{
    return roda_player_run(&(RodaPlayer){
        .prepare = prepare,
        .release = release,
        .draw = draw,
        .act = act,
        .assign = assign,
        .set_settings = set_settings,
        .add_event = add_event,
        .remove_event = remove_event,
        .key = key,
        .pointer = pointer,
        .caught_up = caught_up,
        .inform = inform,
    });
}
