/* What Player1 asks of the process, its connections and its surfaces. */
#include <poll.h>
#include <sys/pidfd.h>
#include <unistd.h>

#include "protocol/bus/interfaces.h"
#include "tools/test-player/points.h"
#include "tools/test-player/wait.h"

/* For the points that need no object. */
static void ensure_player(Trial *trial)
{
    Sample nothing = {.path = trial->samples->folder};
    g_autoptr(Need) need =
        object_need(trial, trial->samples->list->len ? object_main_sample(trial) : &nothing);
    if (!trial->peer)
        trial_start_player(trial, need, true);
}

static void check_version(Trial *trial)
{
    ensure_player(trial);
    trial_call(trial, "Ping", NULL);
    if (!trial_goes_on(trial))
        return;
    g_autoptr(RodaProxy) properties = roda_proxy_new(peer_bus(trial->peer), NULL, RODA_PLAYER_PATH,
                                                     &roda_bus_properties, NULL, NULL);
    Message *reply = trial_send_to(trial, properties, "Get",
                                   g_variant_new("(ss)", roda_player1.name, "Version"));
    g_autoptr(GVariant) version = NULL;
    if (!trial_expect_success(trial, reply))
        return;
    g_variant_get(reply->values, "(v)", &version);
    if (!g_variant_is_of_type(version, G_VARIANT_TYPE_UINT32) || !g_variant_get_uint32(version))
        trial_fail(trial, "Version is not a positive number of type u");
}

static void check_unknown_object(Trial *trial)
{
    ensure_player(trial);
    Object nobody = {trial, .number = G_MAXUINT32};
    trial_expect_refusal(trial, object_send_start(&nobody, 0), RODA_ERROR_INVALID_ARGS,
                         "of an unknown object");
    trial_expect_refusal(trial, object_send(&nobody, "Stop"), RODA_ERROR_INVALID_ARGS,
                         "of an unknown object");
}

const Point opening_points[] = {
    {"ping", {"Player1"}, NULL, "starts, and answers the health check", ensure_player},
    {"version", {"Player1"}, "ping", "has the Version property", check_version},
    {"unknown", {"Player1"}, "ping", "refuses calls for an unknown object", check_unknown_object},
    {0},
};

static Object *started_visual_object(Trial *trial)
{
    Object *object = object_current(trial);
    if (!object->is_visual)
        trial_skip(trial, "the content is not visual");
    object_start(object, 0);
    return object;
}

static void check_resize(Trial *trial)
{
    Object *object = started_visual_object(trial);
    for (int scale = 2; scale > 0 && trial_goes_on(trial); scale--)
        if (!screen_show(trial->screen, object->layer, scale * SCREEN_WIDTH, scale * SCREEN_HEIGHT,
                         trial->patience))
            trial_fail(trial, "it did not acknowledge and commit a configure");
    object_expect_picture(object, "in a new box");
    object_send(object, "Stop");
}

static void check_display(Trial *trial)
{
    Object *object = started_visual_object(trial);
    object_act(object, "Pause");
    Message *reply = trial_send_display(trial);
    if (trial_await(trial, reply) && reply->error) {
        trial_skip(trial, "it cannot, so it is restarted with the compositor");
        trial_end_player(trial);
        return;
    }
    object->layer = screen_add_layer(trial->screen, object->title);
    if (trial_goes_on(trial) &&
        !screen_show(trial->screen, object->layer, SCREEN_WIDTH, SCREEN_HEIGHT, trial->patience))
        trial_fail(trial, "its surface did not come to the new connection");
    object_expect_picture(object, "on the new connection");
    object_send(object, "Stop");
}

static void ignore_loss(void *data, const char *fate)
{
}

static void check_callers(Trial *trial)
{
    Object *object = object_current(trial);
    if (!trial->player->bus_name)
        trial_skip(trial, "it has no bus name");
    if (!trial_goes_on(trial))
        return;
    g_autoptr(GError) error = NULL;
    Peer *stranger = peer_start(&(PeerSpec){.bus_name = trial->player->bus_name,
                                            .path = RODA_PLAYER_PATH,
                                            .interface = &roda_player1,
                                            .is_player = true,
                                            .lost = ignore_loss},
                                &error);
    if (!stranger) {
        trial_fail(trial, "%s", error->message);
        return;
    }
    Message *reply =
        trial_send_to(trial, peer_proxy(stranger), "Release", g_variant_new("(u)", object->number));
    trial_expect_refusal(trial, reply, RODA_ERROR_INVALID_ARGS, "of another caller's object");
    peer_free(stranger);
}

static void check_types(Trial *trial)
{
    Object *object = object_current(trial);
    GVariant *arguments = g_variant_new_parsed(
        "(%u, {'soundLevel': <'loud'>, 'fontSize': <'big'>, 'fit': <1>})", object->number);
    trial_expect_refusal(trial, trial_send(trial, "SetProperties", arguments),
                         RODA_ERROR_INVALID_ARGS, "with values of the wrong types");
}

/* The layer that showed the surface keeps its last picture, so a new one has to look for it. */
static void check_release(Trial *trial)
{
    enum {
        LOOK_TIME = 300 * G_TIME_SPAN_MILLISECOND,
    };
    Object object = *object_current(trial);
    g_clear_pointer(&trial->object, g_free);
    object_release(&object);
    trial_expect_refusal(trial, object_send_start(&object, 0), RODA_ERROR_INVALID_ARGS,
                         "of a released object");
    if (trial_goes_on(trial) && object.is_visual &&
        screen_show(trial->screen, screen_add_layer(trial->screen, object.title), SCREEN_WIDTH,
                    SCREEN_HEIGHT, LOOK_TIME))
        trial_fail(trial, "its surface is still there");
}

const Point surface_points[] = {
    {"resize", {"Player1"}, "start", "answers a new box", check_resize},
    {"display", {"Player1"}, "pause", "moves to another compositor", check_display},
    {"callers", {"Player1"}, "prepare", "keeps one caller from another's objects", check_callers},
    {"types", {"Player1"}, "prepare", "refuses a property of the wrong type", check_types},
    {"release", {"Player1"}, "prepare", "forgets an object and its surface", check_release},
    {0},
};

static bool is_lost(void *data)
{
    return ((Trial *)data)->fate;
}

/* Waits outside the main loop, where a process that lingers would be killed in half a second. */
static void check_exit(Trial *trial)
{
    if (trial->player->bus_name)
        trial_skip(trial, "a service outlives its callers");
    ensure_player(trial);
    trial_call(trial, "Ping", NULL);
    if (!trial_goes_on(trial))
        return;
    struct pollfd process = {pidfd_open(peer_pid(trial->peer), 0), POLLIN};
    peer_hang_up(trial->peer);
    if (TEMP_FAILURE_RETRY(poll(&process, 1, trial->patience / G_TIME_SPAN_MILLISECOND)) < 1)
        trial_fail(trial, "it went on running");
    else if (wait_until(is_lost, trial, trial->patience) && !peer_left_tidily(trial->peer))
        trial_fail(trial, "the player %s", trial->fate);
    close(process.fd);
    trial_end_player(trial);
}

const Point closing_points[] = {
    {"exit", {"Player1"}, "ping", "exits with status 0 when it is hung up on", check_exit},
    {0},
};
