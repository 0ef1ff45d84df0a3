/* What Player1 asks of the process, its connections and its surfaces. */
#include <poll.h>
#include <sys/pidfd.h>
#include <unistd.h>

#include "protocol/bus/interfaces.h"
#include "tools/test-player/checks.h"
#include "tools/test-player/wait.h"

/* For the checks that need no object. */
static void ensure_player(Tester *tester)
{
    Sample nothing = {.path = tester->samples->folder};
    g_autoptr(Need) need =
        object_need(tester, tester->samples->list->len ? object_main_sample(tester) : &nothing);
    if (!tester->peer)
        tester_start_player(tester, need, true);
}

static void check_version(Tester *tester)
{
    ensure_player(tester);
    tester_call(tester, "Ping", NULL);
    if (!tester_goes_on(tester))
        return;
    g_autoptr(RodaProxy) properties = roda_proxy_new(peer_bus(tester->peer), NULL, RODA_PLAYER_PATH,
                                                     &roda_bus_properties, NULL, NULL);
    Message *reply = tester_send_to(tester, properties, "Get",
                                    g_variant_new("(ss)", roda_player1.name, "Version"));
    g_autoptr(GVariant) version = NULL;
    if (!tester_expect_success(tester, reply))
        return;
    g_variant_get(reply->values, "(v)", &version);
    if (!g_variant_is_of_type(version, G_VARIANT_TYPE_UINT32) || !g_variant_get_uint32(version))
        tester_fail(tester, "Version is not a positive number of type u");
}

static void check_unknown_object(Tester *tester)
{
    ensure_player(tester);
    Object nobody = {tester, .number = G_MAXUINT32};
    tester_expect_refusal(tester, object_send_start(&nobody, 0), RODA_ERROR_INVALID_ARGS,
                          "of an unknown object");
    tester_expect_refusal(tester, object_send(&nobody, "Stop"), RODA_ERROR_INVALID_ARGS,
                          "of an unknown object");
}

const Check opening_checks[] = {
    {"ping", {"Player1"}, NULL, "starts, and answers the health check", ensure_player},
    {"version", {"Player1"}, "ping", "has the Version property", check_version},
    {"unknown", {"Player1"}, "ping", "refuses calls for an unknown object", check_unknown_object},
    {0},
};

static Object *started_visual_object(Tester *tester)
{
    Object *object = object_current(tester);
    if (!object->is_visual)
        tester_skip(tester, "the content is not visual");
    object_start(object, 0);
    return object;
}

static void check_resize(Tester *tester)
{
    Object *object = started_visual_object(tester);
    for (int scale = 2; scale > 0 && tester_goes_on(tester); scale--)
        if (!screen_show(tester->screen, object->layer, scale * SCREEN_WIDTH, scale * SCREEN_HEIGHT,
                         tester->timeout))
            tester_fail(tester, "it did not acknowledge and commit a configure");
    object_expect_picture(object, "in a new box");
    object_send(object, "Stop");
}

static void check_display(Tester *tester)
{
    Object *object = started_visual_object(tester);
    object_act(object, "Pause");
    Message *reply = tester_send_display(tester);
    if (tester_await(tester, reply) && reply->error) {
        tester_skip(tester, "it cannot, so it is restarted with the compositor");
        tester_end_player(tester);
        return;
    }
    object->layer = screen_add_layer(tester->screen, object->title);
    if (tester_goes_on(tester) &&
        !screen_show(tester->screen, object->layer, SCREEN_WIDTH, SCREEN_HEIGHT, tester->timeout))
        tester_fail(tester, "its surface did not come to the new connection");
    object_expect_picture(object, "on the new connection");
    object_send(object, "Stop");
}

static void ignore_loss(void *data, const char *exit_text)
{
}

static void check_callers(Tester *tester)
{
    Object *object = object_current(tester);
    if (!tester->player->bus_name)
        tester_skip(tester, "it has no bus name");
    if (!tester_goes_on(tester))
        return;
    g_autoptr(GError) error = NULL;
    Peer *other_client = peer_start(&(PeerSpec){.bus_name = tester->player->bus_name,
                                                .path = RODA_PLAYER_PATH,
                                                .interface = &roda_player1,
                                                .is_player = true,
                                                .lost = ignore_loss},
                                    &error);
    if (!other_client) {
        tester_fail(tester, "%s", error->message);
        return;
    }
    Message *reply = tester_send_to(tester, peer_proxy(other_client), "Release",
                                    g_variant_new("(u)", object->number));
    tester_expect_refusal(tester, reply, RODA_ERROR_INVALID_ARGS, "of another caller's object");
    peer_free(other_client);
}

static void check_types(Tester *tester)
{
    Object *object = object_current(tester);
    GVariant *arguments = g_variant_new_parsed(
        "(%u, {'soundLevel': <'loud'>, 'fontSize': <'big'>, 'fit': <1>})", object->number);
    tester_expect_refusal(tester, tester_send(tester, "SetProperties", arguments),
                          RODA_ERROR_INVALID_ARGS, "with values of the wrong types");
}

/* The layer that showed the surface keeps its last picture, so a new one has to look for it. */
static void check_release(Tester *tester)
{
    enum {
        LOOK_TIME = 300 * G_TIME_SPAN_MILLISECOND,
    };
    Object object = *object_current(tester);
    g_clear_pointer(&tester->object, g_free);
    object_release(&object);
    tester_expect_refusal(tester, object_send_start(&object, 0), RODA_ERROR_INVALID_ARGS,
                          "of a released object");
    if (tester_goes_on(tester) && object.is_visual &&
        screen_show(tester->screen, screen_add_layer(tester->screen, object.title), SCREEN_WIDTH,
                    SCREEN_HEIGHT, LOOK_TIME))
        tester_fail(tester, "its surface is still there");
}

const Check surface_checks[] = {
    {"resize", {"Player1"}, "start", "answers a new box", check_resize},
    {"display", {"Player1"}, "pause", "moves to another compositor", check_display},
    {"callers", {"Player1"}, "prepare", "keeps one caller from another's objects", check_callers},
    {"types", {"Player1"}, "prepare", "refuses a property of the wrong type", check_types},
    {"release", {"Player1"}, "prepare", "forgets an object and its surface", check_release},
    {0},
};

static bool is_lost(void *data)
{
    return ((Tester *)data)->exit_text;
}

/* Waits outside the main loop, where a process that lingers would be killed in half a second. */
static void check_exit(Tester *tester)
{
    if (tester->player->bus_name)
        tester_skip(tester, "a service outlives its callers");
    ensure_player(tester);
    tester_call(tester, "Ping", NULL);
    if (!tester_goes_on(tester))
        return;
    struct pollfd process = {pidfd_open(peer_pid(tester->peer), 0), POLLIN};
    peer_hang_up(tester->peer);
    if (TEMP_FAILURE_RETRY(poll(&process, 1, tester->timeout / G_TIME_SPAN_MILLISECOND)) < 1)
        tester_fail(tester, "it went on running");
    else if (wait_until(is_lost, tester, tester->timeout) && !peer_left_tidily(tester->peer))
        tester_fail(tester, "the player %s", tester->exit_text);
    close(process.fd);
    tester_end_player(tester);
}

const Check closing_checks[] = {
    {"exit", {"Player1"}, "ping", "exits with status 0 when it is hung up on", check_exit},
    {0},
};
