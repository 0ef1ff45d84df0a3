/*
 * Random documents, keys, edits and player behaviour against the invariants of the presentation.
 * The host here is as awkward as a live one: it answers late, fails, and crashes. RODA_SEEDS=A-B
 * runs another range of seeds.
 */
#include <stdio.h>
#include <string.h>

#include "daemon/bases/bases.h"
#include "daemon/ncl/loader.h"
#include "daemon/ncl/writer.h"
#include "daemon/presentation/core/delay.h"
#include "daemon/presentation/editing.h"
#include "protocol/keys.h"
#include "tests/support/random-document.h"
#include "tests/support/random-edit.h"

enum {
    SEEDS = 100,
    SEEDS_WITH_EDITS = 30,
    STEPS = 60,
    FILM_LENGTH = 3 * G_USEC_PER_SEC,
};

typedef struct {
    guint32 seed;
    GRand *random;
    gint64 now;
    GString *trace;
    GHashTable *states; /* event -> NclState, as the trace has it */
    GPtrArray *playbacks;
    GHashTable *layers;
    Presentation *presentation;
    guint edits_taken;
} World;

struct Playback {
    World *world;
    Content *content;
    char *uri;
    bool prepared, started, paused;
    gint64 position;
};

struct Layer {
    World *world;
    LayerState state;
};

static GBytes *serve(void *data, const char *uri, size_t limit, char **final_uri, GError **error)
{
    bool is_nested = g_str_has_suffix(uri, "inner.ncl");
    char *text = random_document(((World *)data)->seed * 2 + is_nested, is_nested);
    *final_uri = g_strdup(uri);
    return g_bytes_new_take(text, strlen(text));
}

static NclDocument *load(World *world, const char *uri)
{
    g_autoptr(NclDiagnostics) diagnostics = ncl_diagnostics_new(false, 10);
    NclDocument *document =
        ncl_load(uri, NULL, &(NclLoadSpec){.download = serve, .download_data = world}, diagnostics);
    g_assert_nonnull(document);
    return document;
}

static bool inspect(void *world, const ContentSource *source, ContentTraits *traits, GError **error)
{
    bool is_script = g_str_has_suffix(source->reference, ".lua");
    *traits = (ContentTraits){g_strconcat("http://mock.invalid/", source->reference, NULL), "mock",
                              is_script ? KEYS_ALWAYS : KEYS_NEVER,
                              g_str_has_suffix(source->reference, ".mp4"), is_script};
    return true;
}

static Playback *prepare(void *data, const ContentRequest *request, GError **error)
{
    Playback *playback = g_new(Playback, 1);
    *playback = (Playback){data, request->content, g_strdup(request->traits->uri)};
    g_ptr_array_add(playback->world->playbacks, playback);
    return playback;
}

static void instruct(Playback *playback, NclAction action, const char *anchor, gint64 offset)
{
    g_assert_false(g_str_has_suffix(playback->uri, ".ncl"));
    if (action == NCL_START)
        playback->position = offset;
    if (action == NCL_START || !anchor) {
        playback->started = action == NCL_START || (playback->started && action >= NCL_PAUSE);
        playback->paused = action == NCL_PAUSE;
    }
}

/* Touching the playback is the test: the sanitizer objects if it has been released. */
static void touch(const Playback *playback)
{
    g_assert_nonnull(playback->content);
}

static void take_values(Playback *playback, GVariant *values)
{
    touch(playback);
}

static void add_event(Playback *playback, const NclArea *area)
{
    touch(playback);
}

static void take_key(Playback *playback, const char *key, bool pressed)
{
    g_assert_true(playback->started);
}

static void take_pointer(Playback *playback, PointerAction action, int x, int y)
{
    g_assert_true(playback->started);
}

static void release(Playback *playback)
{
    g_assert_true(g_ptr_array_remove(playback->world->playbacks, playback));
    g_free(playback->uri);
    g_free(playback);
}

static Layer *add_layer(void *data)
{
    Layer *layer = g_new0(Layer, 1);
    layer->world = data;
    g_hash_table_add(layer->world->layers, layer);
    return layer;
}

static void update_layer(void *world, Layer *layer, const LayerState *state)
{
    layer->state = *state;
}

static void remove_layer(Layer *layer)
{
    g_assert_true(g_hash_table_remove(layer->world->layers, layer));
}

static void on_transition(void *data, const RodaEventLine *event)
{
    static const struct {
        const char *transition;
        NclState from, or_from, to;
    } legal[] = {
        {"starts", NCL_SLEEPING, NCL_SLEEPING, NCL_OCCURRING},
        {"stops", NCL_OCCURRING, NCL_PAUSED, NCL_SLEEPING},
        {"aborts", NCL_OCCURRING, NCL_PAUSED, NCL_SLEEPING},
        {"pauses", NCL_OCCURRING, NCL_OCCURRING, NCL_PAUSED},
        {"resumes", NCL_PAUSED, NCL_PAUSED, NCL_OCCURRING},
    };
    World *world = data;
    roda_event_line_append(world->trace, event);
    /* Areas may change state with no transition (H.761 8.1.1); check_object() covers them. */
    if (g_str_has_prefix(event->node, REPEATED_PREFIX) ||
        (event->anchor && g_str_equal(event->type, "presentation")))
        return;
    char *key = g_strjoin(" ", event->node, event->type, event->anchor, NULL);
    NclState state = GPOINTER_TO_INT(g_hash_table_lookup(world->states, key));
    size_t row = 0;
    while (!g_str_equal(legal[row].transition, event->transition))
        row++;
    if (state != legal[row].from && state != legal[row].or_from)
        g_error("seed %u: %s %s out of turn, after\n%s", world->seed, key, event->transition,
                world->trace->str);
    g_hash_table_insert(world->states, key, GINT_TO_POINTER(legal[row].to));
}

#define CHECK(node, condition)                                                                     \
    if (!(condition))                                                                              \
    g_error("seed %u: not so for %s: %s, after\n%s", world->seed, node_id(node), #condition,       \
            world->trace->str)

static void check_object(const World *world, const Node *node)
{
    static const int liveliness[] = {[NCL_SLEEPING] = 0, [NCL_PAUSED] = 1, [NCL_OCCURRING] = 2};
    const Media *media = node->media;
    bool is_awake = false;
    for (const Node *alias = node; alias; alias = alias->next_alias) {
        is_awake |= alias->whole.state != NCL_SLEEPING;
        CHECK(alias,
              alias->whole.state == NCL_SLEEPING || alias->whole.state == media_state(media));
    }
    CHECK(node, is_awake == media_is_presented(media));
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        CHECK(node, liveliness[anchor->event.state] <= liveliness[media_state(media)]);
    const Content *content = media->contents[CONTENT_MAIN];
    if (!is_awake && content) {
        CHECK(node, !content->layer || !content->layer->state.visible);
        CHECK(node, !content->playback || !content->playback->started);
        CHECK(node, node->app->focus != media);
    }
}

static void check_node(const World *world, const Node *node)
{
    if (!node->composite) {
        if (node->owner == node)
            check_object(world, node);
        return;
    }
    int counts[3] = {0};
    FOR_EACH (Node, child, &node->composite->children) {
        counts[child->whole.state]++;
        check_node(world, child);
    }
    FOR_EACH (Delay, delay, &node->composite->delays)
        counts[delay->holds ? NCL_PAUSED : NCL_OCCURRING]++;
    NclState inferred = counts[NCL_OCCURRING] ? NCL_OCCURRING
                        : counts[NCL_PAUSED]  ? NCL_PAUSED
                                              : NCL_SLEEPING;
    CHECK(node, node->whole.state == inferred);
}

static void check_world(const World *world, const Presentation *presentation)
{
    FOR_EACH (App, app, &presentation->apps) {
        check_node(world, app->body);
        if (app->holder)
            CHECK(app->holder->node, app->body->whole.state == NCL_SLEEPING ||
                                         app->body->whole.state == media_state(app->holder));
    }
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, world->layers);
    for (void *key; g_hash_table_iter_next(&iter, &key, NULL);) {
        const LayerState *state = &((Layer *)key)->state;
        CHECK(presentation->app->body,
              !state->parent || g_hash_table_contains(world->layers, state->parent));
        CHECK(presentation->app->body,
              !state->surface || g_ptr_array_find(world->playbacks, state->surface, NULL));
    }
}

static void let_player_speak(World *world, Playback *playback)
{
    int chance = g_rand_int_range(world->random, 0, 20);
    Content *content = playback->content;
    bool was_prepared = playback->prepared;
    bool is_film = g_str_has_suffix(playback->uri, ".mp4");
    playback->prepared = true;
    if (g_str_has_suffix(playback->uri, "bad.png"))
        content_failed(content, "it is bad", true);
    else if (!was_prepared && g_str_has_suffix(playback->uri, ".ncl"))
        content_loaded(content, load(world, playback->uri));
    else if (!was_prepared)
        content_prepared(content, &(ContentFacts){is_film ? FILM_LENGTH : NCL_NO_TIME, 25});
    else if (g_str_has_suffix(playback->uri, ".ncl"))
        return;
    else if (chance == 0)
        content_failed(content, "it crashed", false);
    else if (chance == 1)
        content_request_setting(content, "mode", "1");
    else if (chance < 5)
        content_transition(content,
                           g_rand_int_range(world->random, NCL_PRESENTATION, NCL_COMPOSITION),
                           chance == 2 ? "n" : "",
                           g_rand_int_range(world->random, NCL_START, NCL_RESUME + 1), "1");
    else if (is_film && playback->started && !playback->paused && playback->position >= FILM_LENGTH)
        content_ended(content);
    else if (is_film && playback->started && !playback->paused)
        content_position(content, playback->position += G_USEC_PER_SEC / 2, world->now,
                         chance != 5);
}

static void take_step(World *world, Presentation *presentation)
{
    for (int turns = 0; turns < 6 && world->playbacks->len; turns++) {
        let_player_speak(
            world, world->playbacks
                       ->pdata[g_rand_int_range(world->random, 0, (int)world->playbacks->len)]);
        check_world(world, presentation);
    }
    world->now += (gint64)g_rand_int_range(world->random, 0, 3) * G_USEC_PER_SEC / 4;
    do
        presentation_advance(presentation, world->now);
    while (presentation_next_due(presentation) <= world->now);
    check_world(world, presentation);
    const char *key = random_keys[g_rand_int_range(world->random, 0, 7)];
    if (key)
        presentation_key(presentation, roda_key_lookup(key), true);
    else
        presentation_click(presentation, 20, 20);
    check_world(world, presentation);
}

static Presentation *presentation_of_run(void *world, Application *application)
{
    return ((World *)world)->presentation;
}

static void note_outcome(void *data, const GError *error)
{
    ((World *)data)->edits_taken += !error;
}

/* Whatever edits have made of a document must be one that loads. */
static NclDocument *load_written(World *world, const NclDocument *document)
{
    g_autoptr(NclDiagnostics) diagnostics = ncl_diagnostics_new(false, 10);
    g_autoptr(GBytes) text = g_string_free_to_bytes(ncl_write_document(document, NULL, NULL));
    NclDocument *copy = ncl_load(document->uri, NULL, &(NclLoadSpec){.text = text}, diagnostics);
    if (!copy)
        g_error("seed %u: %s", world->seed, ncl_diagnostics_text(diagnostics));
    return copy;
}

static void edit(World *world, Bases *bases, NclDocument *document, const NclDocument *donor,
                 GPtrArray *history)
{
    if (g_rand_int_range(world->random, 0, 30) == 0) {
        /* As when a watched file is put back as it was, or becomes another. */
        NclDocument *version =
            g_rand_boolean(world->random) ? load(world, document->uri) : load_written(world, donor);
        g_autoptr(NclEdit) change = ncl_edit_become(document, version);
        g_string_append(world->trace, "(another version)\n");
        presentation_edit(world->presentation, change, EDITING_STARTS_PORTS);
    } else {
        g_auto(GStrv) words = random_edit(world->random, document, donor, history);
        g_autofree char *line = g_strjoinv(" ", words);
        g_test_message("%s", line);
        bases_edit(bases, NULL, words[0], (const char *const *)words + 1, note_outcome, world);
    }
    check_world(world, world->presentation);
}

static char *run(guint32 seed, guint *edits_taken)
{
    static const PlayerPort players = {inspect,   prepare,  instruct,     take_values, add_event,
                                       add_event, take_key, take_pointer, take_values, release};
    static const DisplayPort display = {add_layer, update_layer, remove_layer};
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autoptr(GHashTable) states = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) layers = g_hash_table_new_full(NULL, NULL, g_free, NULL);
    g_autoptr(GPtrArray) playbacks = g_ptr_array_new();
    g_autoptr(GPtrArray) history = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    g_autoptr(Settings) settings = settings_new();
    g_autoptr(NclDiagnostics) diagnostics = ncl_diagnostics_new(false, 10);
    World world = {seed, random, 0, g_string_new(NULL), states, playbacks, layers};
    g_autoptr(Bases) bases =
        bases_new(&(BasesHost){.presentation = presentation_of_run, .data = &world});
    g_autoptr(NclDocument) donor = load(&(World){seed + 1}, "http://mock.invalid/main.ncl");
    NclDocument *document = load(&world, "http://mock.invalid/main.ncl");
    Application *application =
        bases_adopt(bases, document, ncl_diagnostics_new(false, 10), NULL, NULL);
    Presentation *presentation = presentation_new(
        document,
        &(PresentationSpec){
            {&players, &display, on_transition, NULL, &world}, settings, diagnostics, 320, 240});
    application->run = world.presentation = presentation;

    presentation_prepare(presentation, NULL);
    for (int step = 0; step < STEPS; step++) {
        if (!presentation_is_running(presentation)) {
            presentation_start(presentation, NULL, 0);
            presentation_look_ahead(presentation);
        }
        take_step(&world, presentation);
        if (edits_taken)
            edit(&world, bases, document, donor, history);
    }
    ncl_document_free(load_written(&world, document));
    application->run = NULL;
    presentation_free(presentation);
    g_assert_cmpuint(playbacks->len, ==, 0);
    g_assert_cmpuint(g_hash_table_size(layers), ==, 0);
    if (edits_taken)
        *edits_taken += world.edits_taken;
    return g_string_free(world.trace, FALSE);
}

static void test_random_documents(const void *edits)
{
    const char *range = g_getenv("RODA_SEEDS");
    char *rest = NULL;
    guint64 usual = edits ? SEEDS_WITH_EDITS : SEEDS;
    guint64 first = range ? g_ascii_strtoull(range, &rest, 10) : 0;
    guint64 last = rest && *rest ? g_ascii_strtoull(rest + 1, NULL, 10) : range ? first : usual;
    size_t traced = 0;
    guint edits_taken = 0;
    for (guint32 seed = first; seed <= last; seed++) {
        g_autofree char *once = run(seed, edits ? &edits_taken : NULL);
        g_autofree char *again = run(seed, edits ? &edits_taken : NULL);
        g_assert_cmpstr(once, ==, again);
        traced += strlen(once);
    }
    /* Documents in which nothing happens would pass everything above. */
    g_assert_cmpuint(traced, >, 2000 * (last - first));
    if (edits)
        g_assert_cmpuint(edits_taken, >, STEPS / 2 * (last - first));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/presentation/random-documents", NULL, test_random_documents);
    g_test_add_data_func("/presentation/random-edits", "edits", test_random_documents);
    return g_test_run();
}
