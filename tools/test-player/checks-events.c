/* Attributions, anchors and input. Where the sample cannot show an effect, the answer is judged. */
#include "tools/test-player/checks.h"

static void assign(Object *object, GVariant *properties)
{
    tester_call(object->tester, "SetProperties",
                g_variant_new("(u@a{sv})", object->number, properties));
}

static bool can_be_painted(const Object *object)
{
    SampleKind kind = object->sample->kind;
    return kind == SAMPLE_TEXT || kind == SAMPLE_SUBTITLES || kind == SAMPLE_SCRIPT;
}

static void paint(Object *object, guint32 colour)
{
    assign(object, object->sample->kind == SAMPLE_SCRIPT
                       ? g_variant_new_parsed("{'colour': <%s>}", colour == RED ? "red" : "lime")
                       : g_variant_new_parsed("{'fontColor': <%u>}", 0xff000000 | colour));
}

static void check_attribution(Tester *tester)
{
    Object *object = object_current(tester);
    assign(object, g_variant_new_parsed("{'soundLevel': <0.5>, 'fit': <'fill'>}"));
    object_start(object, 0);
    assign(object, g_variant_new_parsed("{'soundLevel': <1.0>, 'notReserved': <'any text'>}"));
    if (can_be_painted(object)) {
        paint(object, LIME);
        object_expect_colour(object, LIME, "when SetProperties has been answered");
        paint(object, RED);
    }
    object_expect_picture(object, "after SetProperties");
    object_send(object, "Stop");
}

static void add_event(Object *object, const char *anchor)
{
    GVariant *area = object->sample->kind == SAMPLE_TEXT
                         ? g_variant_new_parsed("{'begin-text': <%s>}", SAMPLE_WORD)
                         : g_variant_new_parsed("{'label': <%s>}", anchor);
    tester_call(object->tester, "AddEvent",
                g_variant_new("(us@a{sv})", object->number, anchor, area));
}

static void call_on_anchor(Object *object, const char *method, const char *anchor)
{
    tester_call(object->tester, method, g_variant_new("(us)", object->number, anchor));
}

static void expect_no_transition(Object *object, const char *anchor, const char *when)
{
    tester_listen(object->tester, 0);
    for (const Message *signal = NULL; (signal = object_next(object, "Transition", signal));) {
        const char *moved;
        g_variant_get_child(signal->values, 2, "&s", &moved);
        if (g_str_equal(moved, anchor))
            tester_fail(object->tester, "it sent a Transition of an anchor %s", when);
    }
}

static void check_add_event(Tester *tester)
{
    Object *object = object_current(tester);
    add_event(object, "early");
    object_start(object, 0);
    if (object->sample->kind == SAMPLE_TEXT)
        object_expect_transition(object, "presentation early starts");
    add_event(object, "late");
    expect_no_transition(object, "late", "for being added");
    object_send(object, "Stop");
    call_on_anchor(object, "RemoveEvent", "early");
    call_on_anchor(object, "RemoveEvent", "late");
}

static void check_remove_event(Tester *tester)
{
    Object *object = object_current(tester);
    add_event(object, "gone");
    object_start(object, 0);
    tester_listen(tester, 0);
    object_forget(object);
    call_on_anchor(object, "RemoveEvent", "gone");
    object_send(object, "Stop");
    object_send_start(object, 0);
    tester_expect_success(tester, object_send(object, "Stop"));
    expect_no_transition(object, "gone", "that had been removed");
}

static void check_anchor(Tester *tester)
{
    Object *object = object_current(tester);
    if (!tester->player->is_imperative)
        tester_skip(tester, "the key file does not say Imperative");
    add_event(object, "part");
    object_forget(object);
    tester_call(tester, "Start", g_variant_new("(usx)", object->number, "part", (gint64)0));
    if (object->sample->kind == SAMPLE_SCRIPT)
        object_expect_transition(object, "presentation part stops");
    call_on_anchor(object, "Stop", "part");
    object_send(object, "Stop");
    call_on_anchor(object, "RemoveEvent", "part");
}

static bool reacts_to_input(const Object *object)
{
    return object->sample->kind == SAMPLE_PAGE || object->sample->kind == SAMPLE_SCRIPT;
}

static void check_keys(Tester *tester)
{
    Object *object = object_current(tester);
    if (tester->player->keys == KEYS_NEVER)
        tester_skip(tester, "the key file does not say TakesKeys");
    object_start(object, 0);
    tester_call(tester, "Key", g_variant_new("(usb)", object->number, "GREEN", TRUE));
    tester_call(tester, "Key", g_variant_new("(usb)", object->number, "GREEN", FALSE));
    if (reacts_to_input(object))
        object_expect_colour(object, LIME, "after a key");
    object_send(object, "Stop");
}

static void check_pointer(Tester *tester)
{
    static const char *const actions[] = {"move", "press", "release"};
    Object *object = object_current(tester);
    if (!tester->player->is_imperative)
        tester_skip(tester, "the key file does not say Imperative");
    object_start(object, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++)
        tester_call(tester, "Pointer",
                    g_variant_new("(usii)", object->number, actions[i], SCREEN_WIDTH / 2,
                                  SCREEN_HEIGHT / 2));
    if (reacts_to_input(object))
        object_expect_colour(object, BLUE, "after a click");
    object_send(object, "Stop");
}

static void check_settings(Tester *tester)
{
    Object *object = object_current(tester);
    if (!tester->player->is_imperative)
        tester_skip(tester, "the key file does not say Imperative");
    tester_call(tester, "SetSettings",
                g_variant_new_parsed("(%u, {'system.language': 'pt'})", object->number));
}

const Check event_checks[] = {
    {"attribution",
     {"8.1.6", "8.2.7", "8.3.7"},
     "start",
     "takes new properties, playing or not",
     check_attribution},
    {"add-event", {"8.1.8"}, "start", "takes an anchor, playing or not", check_add_event},
    {"remove-event",
     {"8.1.9"},
     "add-event",
     "forgets an anchor with no transition",
     check_remove_event},
    {"anchor", {"8.3.1", "8.2.1"}, "add-event", "starts and stops one anchor", check_anchor},
    {"keys", {"7.2.12"}, "start", "takes keys", check_keys},
    {"pointer", {"Player1"}, "start", "takes the pointer", check_pointer},
    {"settings", {"Player1"}, "prepare", "takes the settings", check_settings},
    {0},
};
