#include "daemon/bus/device1.h"

#include <stdlib.h>

#include "protocol/bus/interfaces.h"

struct Device1 {
    Receiver *receiver;
    Following *following;
    RodaExport *export;
    RodaClients *client;
    char *client_name;
    RodaCall *call; /* Follow, until the document has started */
};

static void on_report(void *data, guint32 object, guint32 run, const char *const *words)
{
    roda_export_emit(((Device1 *)data)->export, "Report",
                     g_variant_new("(uu^as)", object, run, words));
}

static void on_key(void *data, const char *key, bool pressed)
{
    roda_export_emit(((Device1 *)data)->export, "Key", g_variant_new("(sb)", key, pressed));
}

static void on_pointer(void *data, PointerAction action, double x, double y)
{
    roda_export_emit(((Device1 *)data)->export, "Pointer",
                     g_variant_new("(sdd)", ncl_keyword_name(pointer_actions, action), x, y));
}

static void on_started(void *data)
{
    Device1 *object = data;
    if (!object->call)
        return;
    const DevicesSpec *own = &receiver_devices(object->receiver)->spec;
    g_autofree char *players = registry_list_names(own->registry);
    roda_call_return(g_steal_pointer(&object->call),
                     g_variant_new("(uus)", own->width, own->height, players));
}

static void refuse(Device1 *object, const char *cause)
{
    following_stop_expecting(object->following);
    if (object->call)
        roda_call_fail(g_steal_pointer(&object->call), RODA_ERROR_BAD_DOCUMENT, "%s", cause);
}

static void on_ended(void *object)
{
    refuse(object, "the document was stopped before it could start");
}

static void on_presented(void *object, const char *id, const GError *error)
{
    if (error)
        refuse(object, error->message);
}

static void handle_follow(void *data, RodaCall *call, GVariant *arguments)
{
    static const FollowingEvents events = {{on_report, on_key, on_pointer}, on_started, on_ended};
    Device1 *object = data;
    const char *path;
    guint32 device_class;
    g_variant_get(arguments, "(^&ayu)", &path, &device_class);
    if (object->call || following_presentation(object->following)) {
        roda_call_fail(call, RODA_ERROR_WRONG_STATE, "the receiver has a parent already");
        return;
    }
    g_autofree char *real = g_path_is_absolute(path) ? realpath(path, NULL) : NULL;
    if (!real || device_class < DEVICE_FIRST_ACTIVE_CLASS || device_class > MAX_DEVICE_CLASS) {
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS,
                       "the path must be a file's and absolute, and the class from %d to %d",
                       DEVICE_FIRST_ACTIVE_CLASS, MAX_DEVICE_CLASS);
        return;
    }
    roda_clients_remove(object->client, object->client_name);
    g_free(object->client_name);
    object->client_name = g_strdup(roda_call_sender(call));
    object->call = call;
    following_expect(object->following, real, (int)device_class, &events, object);
    roda_clients_add(object->client, object->client_name);
    receiver_present(object->receiver, following_document(object->following), &(NclOptions){0},
                     following_folder(object->following), on_presented, object);
}

/* With its clock up to date. NULL if there is none. */
static Presentation *followed_presentation(const Device1 *object)
{
    receiver_catch_up(object->receiver);
    return following_presentation(object->following);
}

static void handle_obey(void *data, RodaCall *call, GVariant *arguments)
{
    Device1 *object = data;
    if (g_strcmp0(roda_call_sender(call), object->client_name) != 0) {
        roda_call_fail(call, RODA_ERROR_NOT_ALLOWED, "only the client that called Follow may");
        return;
    }
    const Presentation *presentation = object->call ? NULL : followed_presentation(object);
    if (!presentation || !presentation_is_running(presentation)) {
        roda_call_fail(call, RODA_ERROR_WRONG_STATE, "the device's document is not running");
        return;
    }
    following_obey(object->following, arguments);
    roda_call_return(call, NULL);
}

static void on_client_gone(void *object)
{
    refuse(object, "the client has gone");
    Presentation *presentation = followed_presentation(object);
    if (presentation)
        presentation_instruct(presentation, NCL_STOP);
}

Device1 *device1_new(Receiver *receiver, RodaBus *bus)
{
    static const RodaMethod methods[] = {{"Follow", handle_follow}, {"Obey", handle_obey}, {0}};
    Device1 *object = g_new(Device1, 1);
    *object = (Device1){receiver, receiver_following(receiver)};
    object->client = roda_clients_new(bus, on_client_gone, object);
    object->export = roda_export_new(bus, RODA_FORMATTER_PATH, &roda_device1, methods, object);
    return object;
}

void device1_free(Device1 *object)
{
    if (!object)
        return;
    if (object->call)
        roda_call_fail(object->call, RODA_ERROR_BAD_DOCUMENT, "the receiver is ending");
    roda_clients_free(object->client);
    roda_export_free(object->export);
    g_free(object->client_name);
    g_free(object);
}
