#include "tools/test-player/object.h"

#include "daemon/supervisor/conduct.h"
#include "protocol/time-value.h"

enum {
    DURATION_SLACK = 300 * G_TIME_SPAN_MILLISECOND, /* encoders pad sound */
};

const Sample *object_main_sample(const Tester *tester)
{
    return tester->samples->list->pdata[0];
}

static bool is_ink(const Sample *sample)
{
    return sample->kind == SAMPLE_TEXT || sample->kind == SAMPLE_SUBTITLES;
}

static void describe_home(const Tester *tester, const Sample *sample, GVariantDict *options)
{
    g_autofree char *folder = g_path_get_dirname(sample->path);
    g_autofree char *uri = g_filename_to_uri(folder, NULL, NULL);
    g_autofree char *root = g_strconcat(uri, g_str_has_suffix(uri, "/") ? "" : "/", NULL);
    g_autofree char *document = g_strconcat(root, "main.ncl", NULL);
    g_autofree char *store = g_build_filename(tester->samples->folder, "store", NULL);
    g_autofree char *data = g_build_filename(tester->samples->folder, "data", NULL);
    g_variant_dict_insert(options, "document", "s", document);
    g_variant_dict_insert(options, "root", "s", root);
    g_variant_dict_insert(options, "store", "^ay", store);
    g_variant_dict_insert(options, "data", "^ay", data);
}

Need *object_need(const Tester *tester, const Sample *sample)
{
    g_autofree char *uri = g_filename_to_uri(sample->path, NULL, NULL);
    g_autoptr(GVariantDict) home = tester->player->is_imperative ? g_variant_dict_new(NULL) : NULL;
    if (home)
        describe_home(tester, sample, home);
    return need_new(uri, NULL, home, NULL);
}

Object object_new(Tester *tester, const Sample *sample)
{
    g_autoptr(Need) need = object_need(tester, sample);
    if (!tester->peer ||
        (tester->grant && (tester->player->per_object || !grant_covers(tester->grant, need))))
        tester_start_player(tester, need, true);
    Object object = {tester, sample, ++tester->last_number};
    g_snprintf(object.title, sizeof object.title, "object %u", object.number);
    object.layer = screen_add_layer(tester->screen, object.title);
    return object;
}

Message *object_send_prepare(Object *object, const char *uri, GVariant *extra)
{
    const Sample *sample = object->sample;
    g_autoptr(GVariant) given = extra ? g_variant_ref_sink(extra) : NULL;
    g_auto(GVariantDict) options = G_VARIANT_DICT_INIT(given);
    g_variant_dict_insert(&options, "surface", "s", object->title);
    g_variant_dict_insert(&options, "name", "s", "sample");
    if (*sample->type)
        g_variant_dict_insert(&options, "type", "s", sample->type);
    if (object->tester->player->is_imperative)
        describe_home(object->tester, sample, &options);
    GVariant *properties =
        is_ink(sample)
            ? g_variant_new_parsed("{'fontColor': <%u>, 'fontSize': <40.0>}", 0xff000000 | RED)
            : g_variant_new("a{sv}", NULL);
    g_autofree char *own_uri = g_filename_to_uri(sample->path, NULL, NULL);
    return tester_send(object->tester, "Prepare",
                       g_variant_new("(us@a{sv}@a{sv})", object->number, uri ? uri : own_uri,
                                     properties, g_variant_dict_end(&options)));
}

void object_read_description(Object *object, Message *reply)
{
    Tester *tester = object->tester;
    if (!tester_expect_success(tester, reply))
        return;
    const char *violation = conduct_judge_facts(reply->values);
    if (violation)
        tester_fail(tester, "it %s", violation);
    g_autoptr(GVariant) content = g_variant_get_child_value(reply->values, 0);
    gboolean is_visual = TRUE;
    g_variant_lookup(content, "visual", "b", &is_visual);
    g_variant_lookup(content, "duration", "x", &object->duration);
    object->is_visual = is_visual;

    SampleKind kind = object->sample->kind;
    if (object->duration < 0 || object->duration > RODA_TIME_MAX)
        tester_fail(tester, "it gave an impossible duration");
    if ((kind == SAMPLE_FILM || kind == SAMPLE_SOUND) &&
        ABS(CLAMP(object->duration, 0, RODA_TIME_MAX) - SAMPLE_DURATION) > DURATION_SLACK)
        tester_fail(tester, "it gave a duration of %.3f s for content of %.3f s",
                    object->duration / 1e6, SAMPLE_DURATION / 1e6);
    if (!is_visual && kind != SAMPLE_UNKNOWN && kind != SAMPLE_SOUND)
        tester_fail(tester, "it said that the content is not visual");
    if (!tester_goes_on(tester))
        object->duration = 0;
}

void object_finish_prepare(Object *object, Message *reply)
{
    /* The frame has been flushed already, so this is time for the compositor alone. */
    enum {
        SURFACE_WAIT = 2 * G_TIME_SPAN_SECOND,
    };
    Tester *tester = object->tester;
    object_read_description(object, reply);
    if (tester_goes_on(tester) && object->is_visual &&
        !screen_show(tester->screen, object->layer, SCREEN_WIDTH, SCREEN_HEIGHT, SURFACE_WAIT))
        tester_fail(tester, "Prepare was answered with no frame on a toplevel titled \"%s\"",
                    object->title);
}

Object *object_current(Tester *tester)
{
    if (!tester->object) {
        Object object = object_new(tester, object_main_sample(tester));
        object_finish_prepare(&object, object_send_prepare(&object, NULL, NULL));
        tester->object = g_memdup2(&object, sizeof object);
    }
    return tester->object;
}

Message *object_send_start(Object *object, gint64 offset)
{
    return tester_send(object->tester, "Start", g_variant_new("(usx)", object->number, "", offset));
}

Message *object_send(Object *object, const char *instruction)
{
    return tester_send(object->tester, instruction, g_variant_new("(us)", object->number, ""));
}

static void expect_heard(Object *object, Message *reply)
{
    tester_expect_success(object->tester, reply);
    g_autofree char *action = g_ascii_strdown(reply->name, -1);
    g_autofree char *words = g_strconcat("attribution heard starts ", action, NULL);
    if (object->sample->kind == SAMPLE_SCRIPT)
        object_expect_transition(object, words);
}

void object_start(Object *object, gint64 offset)
{
    object_forget(object);
    expect_heard(object, object_send_start(object, offset));
}

void object_act(Object *object, const char *instruction)
{
    object_forget(object);
    expect_heard(object, object_send(object, instruction));
}

void object_release(Object *object)
{
    tester_call(object->tester, "Release", g_variant_new("(u)", object->number));
}

void object_forget(Object *object)
{
    object->since = object->tester->last_place;
}

const Message *object_next(const Object *object, const char *signal, const Message *after)
{
    const GPtrArray *signals = object->tester->signals;
    for (guint i = 0; signals && i < signals->len; i++) {
        const Message *message = signals->pdata[i];
        if (message->place <= (after ? after->place : object->since) ||
            !g_str_equal(message->name, signal))
            continue;
        guint32 number;
        g_variant_get_child(message->values, 0, "u", &number);
        if (number == object->number)
            return message;
    }
    return NULL;
}

typedef struct {
    const Object *object;
    const char *signal;
    const char *words;    /* of a Transition, or NULL for any signal of that name */
    const Message *found; /* so far */
} Search;

static bool has_words(const Message *transition, const char *words)
{
    const char *type, *anchor, *action, *value;
    g_variant_get(transition->values, "(u&s&s&s&s)", NULL, &type, &anchor, &action, &value);
    g_autofree char *own = g_strjoin(" ", type, anchor, action, *value ? value : NULL, NULL);
    return g_str_equal(own, words);
}

static bool is_found(void *data)
{
    Search *search = data;
    for (const Message *next;
         (next = object_next(search->object, search->signal, search->found));) {
        search->found = next;
        if (!search->words || has_words(next, search->words))
            return true;
    }
    return false;
}

const Message *object_await(Object *object, const char *signal)
{
    Search search = {object, signal};
    if (tester_wait(object->tester, is_found, &search))
        return search.found;
    tester_fail(object->tester, "it sent no %s", signal);
    return NULL;
}

void object_expect_transition(Object *object, const char *words)
{
    if (!tester_wait(object->tester, is_found, &(Search){object, "Transition", words}))
        tester_fail(object->tester, "it sent no Transition \"%s\"", words);
}

Position position_of(const Message *signal)
{
    Position report;
    g_variant_get(signal->values, "(uxxb)", NULL, &report.position, &report.moment,
                  &report.advancing);
    report.moment = MAX(report.moment, 0);
    return report;
}

static bool has_known_look(const Object *object)
{
    SampleKind kind = object->sample->kind;
    return tester_goes_on(object->tester) && kind != SAMPLE_UNKNOWN && kind != SAMPLE_SOUND;
}

static bool shows(const Object *object, guint32 colour)
{
    return screen_share_of(object->tester->screen, colour) > (is_ink(object->sample) ? 0.01 : 0.9);
}

void object_expect_colour(Object *object, guint32 colour, const char *when)
{
    const char *name = colour == RED ? "red" : colour == LIME ? "lime" : "blue";
    if (has_known_look(object) && !shows(object, colour))
        tester_fail(object->tester, "the picture is not %s %s", name, when);
}

/* A film only moves on, so it cannot slip between these looks. */
void object_expect_picture(Object *object, const char *when)
{
    if (object->sample->kind != SAMPLE_FILM)
        object_expect_colour(object, RED, when);
    else if (has_known_look(object) && !shows(object, RED) && !shows(object, LIME) &&
             !shows(object, BLUE))
        tester_fail(object->tester, "the picture is not the film's %s", when);
}
