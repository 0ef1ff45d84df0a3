/* What a player says of an object, passed on to the presentation. The pool has vetted the words. */
#include "daemon/playback/player/private.h"

#include "daemon/presentation/presentation.h"

static void report_failure(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero)
{
    const char *cause;
    g_variant_get(arguments, "(u&s)", NULL, &cause);
    content_failed(playback->base.content, cause, false);
}

static void report_position(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero)
{
    gint64 position, moment;
    gboolean advancing;
    g_variant_get(arguments, "(uxxb)", NULL, &position, &moment, &advancing);
    record_position(playback->record, position, moment, advancing);
    content_position(playback->base.content, position, time_zero ? MAX(moment, 0) - time_zero : 0,
                     advancing);
}

static void report_end(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero)
{
    record_end(playback->record);
    content_ended(playback->base.content);
}

static void report_transition(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero)
{
    const char *type_name, *anchor, *transition_name, *value;
    int type = 0, transition = 0;
    g_variant_get(arguments, "(u&s&s&s&s)", NULL, &type_name, &anchor, &transition_name, &value);
    ncl_parse_keyword(type_name, ncl_event_types, &type);
    ncl_parse_keyword(transition_name, ncl_transitions, &transition);
    if (playback->player->is_imperative)
        record_transition(playback->record, type, anchor, transition, value);
    content_transition(playback->base.content, type, anchor, transition, value);
}

static void request_setting(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero)
{
    const char *variable, *value;
    g_variant_get(arguments, "(u&s&s)", NULL, &variable, &value);
    content_request_setting(playback->base.content, variable, value);
}

static void request_edit(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero)
{
    const PlaybacksSpec *spec = playbacks_spec(playback->base.owner);
    EditRequest request = {.script = playback->name};
    g_variant_lookup(playback->home, "root", "&s", &request.root);
    g_variant_lookup(playback->home, "store", "^&ay", &request.store);
    g_autofree const char **words = NULL;
    g_variant_get(arguments, "(u&s^a&sx)", NULL, &request.command, &words, &request.delay);
    request.arguments = words;
    /* What the script says next may depend on the edit. */
    roda_proxy_end_turn(player_object_proxy(playback->object));
    if (!spec->edit_requested(spec->data, &request))
        content_failed(playback->base.content, "it has too many editing commands waiting", false);
}

static void inform(void *data, const char *topic, GVariant *records, bool pending)
{
    PlayerPlayback *playback = data;
    player_queue_call(playback, "Inform", g_variant_new("(s@aa{sv}b)", topic, records, pending),
                      false);
    playbacks_note_answer(playback->base.owner);
}

static void request_information(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero)
{
    const char *topic;
    g_variant_get(arguments, "(u&s)", NULL, &topic);
    if (!playback->inquirer)
        playback->inquirer = inquirer_new(playback->players->information, inform, playback);
    inquirer_ask(playback->inquirer, topic);
}

static const struct {
    const char *name;
    void (*report)(PlayerPlayback *playback, GVariant *arguments, gint64 time_zero);
    bool is_of_run; /* until it has answered, a player speaks of a run that has been stopped */
    bool is_new;    /* a restarted player says again what the document has heard already */
} reports[] = {
    {"Failed", report_failure},
    {"Position", report_position, .is_of_run = true},
    {"Ended", report_end, .is_of_run = true},
    {"Transition", report_transition, .is_of_run = true, .is_new = true},
    {"SettingRequested", request_setting, .is_of_run = true, .is_new = true},
    {"EditRequested", request_edit, .is_new = true},
    {"InformationRequested", request_information},
};

void player_on_signal(void *data, const char *name, GVariant *arguments)
{
    g_autoptr(Playback) base = playback_ref(data);
    PlayerPlayback *playback = data;
    gint64 time_zero;
    if (!playback_catch_up(base, &time_zero))
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(reports); i++)
        if (g_str_equal(name, reports[i].name) &&
            !(reports[i].is_of_run && playback->unanswered_runs) &&
            !(reports[i].is_new && playback->unanswered_past))
            reports[i].report(playback, arguments, time_zero);
}
