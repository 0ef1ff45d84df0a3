#include "daemon/playback/playback.h"

#include "daemon/presentation/presentation.h"

struct Playbacks {
    PlaybacksSpec spec;
    GHashTable *all; /* of Playback, each with one reference */
    GQueue queued;
    bool may_run;
};

void *playback_new(Playbacks *owner, const PlaybackKind *kind, Content *content)
{
    Playback *playback = g_rc_box_alloc0(kind->size);
    *playback = (Playback){kind, owner, content};
    g_hash_table_add(owner->all, playback);
    return playback;
}

Playback *playback_ref(Playback *playback)
{
    return g_rc_box_acquire(playback);
}

static void playback_clear(void *data)
{
    Playback *playback = data;
    if (playback->kind->clear)
        playback->kind->clear(playback);
}

void playback_unref(Playback *playback)
{
    g_rc_box_release_full(playback, playback_clear);
}

static void destroy(void *data)
{
    Playback *playback = data;
    /* Nothing may queue it again. */
    playback->is_queued = true;
    if (playback->kind->release)
        playback->kind->release(playback);
    playback_unref(playback);
}

Content *playback_catch_up(Playback *playback, gint64 *time_zero)
{
    const PlaybacksSpec *spec = &playback->owner->spec;
    gint64 zero = spec->catch_up(spec->data);
    if (time_zero)
        *time_zero = zero;
    return playback->content;
}

void playback_fail(Playback *playback, const char *cause, bool is_permanent)
{
    g_autoptr(Playback) held = playback_ref(playback);
    if (playback_catch_up(held, NULL))
        content_failed(held->content, cause, is_permanent);
}

void playback_enqueue(Playback *playback)
{
    if (!playback->is_queued)
        g_queue_push_tail(&playback->owner->queued, playback);
    playback->is_queued = true;
}

void playbacks_dispatch(Playbacks *playbacks)
{
    for (Playback *playback; (playback = g_queue_pop_head(&playbacks->queued));) {
        playback->is_queued = !playback->content;
        if (playback->kind->dispatch)
            playback->kind->dispatch(playback);
        if (!playback->content)
            g_hash_table_remove(playbacks->all, playback);
    }
}

bool playbacks_inspect(Playbacks *playbacks, const ContentSource *source, ContentTraits *traits,
                       GError **error)
{
    return registry_inspect(playbacks->spec.registry, source, traits, playbacks->spec.diagnostics,
                            error);
}

void playback_instruct(Playback *playback, NclAction action, const char *anchor, gint64 offset)
{
    if (playback->kind->instruct)
        playback->kind->instruct(playback, action, anchor, offset);
}

void playback_set_properties(Playback *playback, GVariant *properties)
{
    if (playback->kind->set_properties)
        playback->kind->set_properties(playback, properties);
}

void playback_add_event(Playback *playback, const NclArea *area)
{
    if (playback->kind->add_event)
        playback->kind->add_event(playback, area);
}

void playback_remove_event(Playback *playback, const NclArea *area)
{
    if (playback->kind->remove_event)
        playback->kind->remove_event(playback, area);
}

void playback_key(Playback *playback, const char *key, bool pressed)
{
    if (playback->kind->key)
        playback->kind->key(playback, key, pressed);
}

void playback_pointer(Playback *playback, PointerAction action, int x, int y)
{
    if (playback->kind->pointer)
        playback->kind->pointer(playback, action, x, y);
}

void playback_set_settings(Playback *playback, GVariant *variables)
{
    if (playback->kind->set_settings)
        playback->kind->set_settings(playback, variables);
}

void playback_release(Playback *playback)
{
    playback->content = NULL;
    playback_enqueue(playback);
}

void playback_adjust_layer(Playback *playback, LayerState *state)
{
    if (playback && playback->kind->adjust_layer)
        playback->kind->adjust_layer(playback, state);
}

Surface *playback_surface(const Playback *playback)
{
    return playback && playback->kind->surface ? playback->kind->surface(playback) : NULL;
}

GPid playback_pid(const Playback *playback)
{
    return playback && playback->kind->pid ? playback->kind->pid(playback) : 0;
}

static void let_run(void *key, void *value, void *unused)
{
    Playback *playback = key;
    if (playback->kind->let_run)
        playback->kind->let_run(playback);
}

void playbacks_let_run(Playbacks *playbacks)
{
    playbacks->may_run = true;
    g_hash_table_foreach(playbacks->all, let_run, NULL);
}

bool playbacks_may_run(const Playbacks *playbacks)
{
    return playbacks->may_run;
}

const PlaybacksSpec *playbacks_spec(const Playbacks *playbacks)
{
    return &playbacks->spec;
}

void playbacks_note_answer(Playbacks *playbacks)
{
    playbacks->spec.answered(playbacks->spec.data);
}

Playbacks *playbacks_new(const PlaybacksSpec *spec)
{
    Playbacks *playbacks = g_new0(Playbacks, 1);
    playbacks->spec = *spec;
    playbacks->all = g_hash_table_new_full(NULL, NULL, destroy, NULL);
    return playbacks;
}

void playbacks_free(Playbacks *playbacks)
{
    if (!playbacks)
        return;
    g_hash_table_unref(playbacks->all);
    g_queue_clear(&playbacks->queued);
    script_home_free(playbacks->spec.home);
    g_free(playbacks);
}

guint playbacks_count_undrawn(const Playbacks *playbacks, bool all)
{
    guint count = 0;
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, playbacks->all);
    for (void *key; g_hash_table_iter_next(&iter, &key, NULL);) {
        const Playback *playback = key;
        count += playback->kind->is_undrawn && playback->kind->is_undrawn(playback, all);
    }
    return count;
}

static gboolean is_downloading(void *key, void *value, void *unused)
{
    const Playback *playback = key;
    return playback->kind->is_downloading && playback->kind->is_downloading(playback);
}

bool playbacks_are_downloading(const Playbacks *playbacks)
{
    return g_hash_table_find(playbacks->all, is_downloading, NULL);
}
