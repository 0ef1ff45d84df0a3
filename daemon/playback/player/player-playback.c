/* Each instruction goes both into the object's record and, while it has a process, to that. */
#include "daemon/playback/player/private.h"

#include "daemon/presentation/presentation.h"

typedef struct {
    NclAction action;
    gint64 offset;
    char anchor[];
} Deferred;

#define SELF(base) ((PlayerPlayback *)(base))

static void queue_instruction(void *playback, const char *method, GVariant *arguments)
{
    player_queue_call(playback, method, arguments, false);
}

static void give_instruction(PlayerPlayback *playback, NclAction action, const char *anchor,
                             gint64 offset)
{
    record_instruction(playback->record, action, anchor, offset);
    /* A run that the next process begins is news, whatever the last one did. */
    if (!playback->object && !*anchor && (action == NCL_STOP || action == NCL_ABORT))
        playback->has_run = false;
    record_make_instruction(action, anchor, offset, queue_instruction, playback);
}

static void instruct(Playback *base, NclAction action, const char *anchor, gint64 offset)
{
    PlayerPlayback *playback = SELF(base);
    anchor = anchor ? anchor : "";
    playback->started |= action == NCL_START;
    if (playbacks_may_run(base->owner) || !playback->is_continuous) {
        give_instruction(playback, action, anchor, offset);
        return;
    }
    size_t size = strlen(anchor) + 1;
    Deferred *deferred = g_malloc(sizeof *deferred + size);
    *deferred = (Deferred){action, offset};
    g_strlcpy(deferred->anchor, anchor, size);
    g_queue_push_tail(&playback->deferred, deferred);
}

static void let_run(Playback *base)
{
    for (Deferred *each; (each = g_queue_pop_head(&SELF(base)->deferred)); g_free(each))
        give_instruction(SELF(base), each->action, each->anchor, each->offset);
}

static void set_properties(Playback *base, GVariant *properties)
{
    record_properties(SELF(base)->record, properties);
    player_queue_call(SELF(base), "SetProperties", g_variant_new("(@a{sv})", properties), true);
}

static GVariant *describe_area(const NclArea *area)
{
    const char *const texts[][2] = {
        {"label", area->label}, {"begin-text", area->begin_text}, {"end-text", area->end_text}};
    const struct {
        const char *key;
        guint32 value;
    } numbers[] = {{"begin-position", area->begin_position},
                   {"end-position", area->end_position},
                   {"begin-offset", area->begin_offset}};
    g_auto(GVariantDict) keys = G_VARIANT_DICT_INIT(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        if (texts[i][1])
            g_variant_dict_insert(&keys, texts[i][0], "s", texts[i][1]);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        if (numbers[i].value)
            g_variant_dict_insert(&keys, numbers[i].key, "u", numbers[i].value);
    return g_variant_ref_sink(g_variant_dict_end(&keys));
}

static void add_event(Playback *base, const NclArea *area)
{
    g_autoptr(GVariant) keys = describe_area(area);
    record_event(SELF(base)->record, area->base.id, keys);
    player_queue_call(SELF(base), "AddEvent", g_variant_new("(s@a{sv})", area->base.id, keys),
                      false);
}

static void remove_event(Playback *base, const NclArea *area)
{
    record_event(SELF(base)->record, area->base.id, NULL);
    player_queue_call(SELF(base), "RemoveEvent", g_variant_new("(s)", area->base.id), false);
}

static void send_key(Playback *base, const char *key, bool pressed)
{
    /* One that was recorded and not sent would scroll past anchors in silence. */
    if (pressed && SELF(base)->object)
        record_key_press(SELF(base)->record, key);
    player_queue_call(SELF(base), "Key", g_variant_new("(sb)", key, pressed), false);
}

static void send_pointer(Playback *base, PointerAction action, int x, int y)
{
    player_queue_call(SELF(base), "Pointer",
                      g_variant_new("(sii)", ncl_keyword_name(pointer_actions, action), x, y),
                      false);
}

static void set_settings(Playback *base, GVariant *variables)
{
    if (SELF(base)->player->is_restorable)
        record_settings(SELF(base)->record, variables);
    player_queue_call(SELF(base), "SetSettings", g_variant_new("(@a{ss})", variables), false);
}

static void dispatch(Playback *base)
{
    player_send_calls(SELF(base));
}

static void release(Playback *base)
{
    PlayerPlayback *playback = SELF(base);
    g_clear_handle_id(&playback->restart_timer, g_source_remove);
    g_clear_pointer(&playback->inquirer, inquirer_free);
    player_drop_download(playback);
    player_close(playback);
    if (playback->extras.free_data)
        playback->extras.free_data(playback->extras.data);
}

static void clear(Playback *base)
{
    PlayerPlayback *playback = SELF(base);
    g_queue_clear_full(&playback->deferred, g_free);
    record_free(playback->record);
    surface_unref(playback->surface);
    g_variant_unref(playback->home);
    g_free(playback->uri);
    g_free(playback->name);
    g_free(playback->type);
}

static Surface *surface_of(const Playback *base)
{
    return SELF(base)->surface;
}

static GPid pid_of(const Playback *base)
{
    return SELF(base)->object ? player_object_pid(SELF(base)->object) : 0;
}

static bool is_undrawn(const Playback *base, bool even_unstarted)
{
    const PlayerPlayback *playback = SELF(base);
    return (even_unstarted || playback->started) &&
           (playback->unanswered || playback->restart_timer);
}

static bool is_downloading(const Playback *base)
{
    return SELF(base)->needs_download;
}

static const PlaybackKind kind = {
    .size = sizeof(PlayerPlayback),
    .instruct = instruct,
    .set_properties = set_properties,
    .add_event = add_event,
    .remove_event = remove_event,
    .key = send_key,
    .pointer = send_pointer,
    .set_settings = set_settings,
    .dispatch = dispatch,
    .let_run = let_run,
    .release = release,
    .clear = clear,
    .surface = surface_of,
    .pid = pid_of,
    .is_undrawn = is_undrawn,
    .is_downloading = is_downloading,
};

static GVariant *describe_home(ScriptHome *home, NclDocument *document)
{
    g_auto(GVariantDict) options = G_VARIANT_DICT_INIT(NULL);
    script_home_describe(home, document, &options);
    return g_variant_ref_sink(g_variant_dict_end(&options));
}

Playback *player_playback_new(Players *players, const ContentRequest *request,
                              const PlayerExtras *extras, GError **error)
{
    const PlaybacksSpec *spec = playbacks_spec(players->owner);
    PlayerPlayback *playback = playback_new(players->owner, &kind, request->content);
    playback->players = players;
    playback->player = registry_find(spec->registry, request->traits->player);
    playback->uri = g_strdup(request->traits->uri);
    playback->name = g_strdup(request->name);
    playback->type = g_strdup(request->source->type);
    playback->document = request->source->element->document;
    playback->share = request->reuse_player;
    playback->is_continuous = request->traits->reports_position;
    playback->home = describe_home(spec->home, playback->document);
    playback->surface = surface_new(spec->display, 0);
    playback->record = record_new(playback->player, request->properties, request->offset);
    playback->content_fd = -1;
    if (!player_open(playback, error)) {
        playback_release(&playback->base);
        return NULL;
    }
    if (extras)
        playback->extras = *extras;
    return &playback->base;
}

Players *players_new(Playbacks *owner, ServiceInformation *information)
{
    Players *players = g_new0(Players, 1);
    players->owner = owner;
    players->information = information;
    players->pool = pool_new(display_connect_player, playbacks_spec(owner)->display);
    return players;
}

void players_free(Players *players)
{
    pool_free(players->pool);
    g_free(players);
}
