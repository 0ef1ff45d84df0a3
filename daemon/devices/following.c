/* tv.roda.Device1: the parent's orders, checked and turned into calls on a follower. */
#include <stdlib.h>
#include <string.h>

#include "daemon/devices/commands.h"
#include "daemon/devices/private.h"
#include "daemon/ncl/received-folder.h"
#include "daemon/ncl/uri.h"
#include "daemon/presentation/device-host.h"
#include "protocol/bus/interfaces.h"
#include "protocol/keys.h"

struct Following {
    Devices *devices;
    RodaExport *export;
    RodaClients *client;
    char *client_name;
    RodaCall *call;  /* Follow, until the document has started */
    char *document;  /* its URI */
    char *folder;    /* likewise, ending in "/" */
    char *enclosure; /* its path: the parent's documents may name no file outside it */
    int device_class;
    Show *show;
    Follower *follower;
    gint64 time_zero;
};

/* One order. `time_zero` is that of the document here, on the parent's clock. */
typedef struct {
    Following *following;
    guint32 object;
    Followed *followed;
    GVariant *arguments;
    gint64 time_zero;
} Order;

/* NULL for a place that would lead to this machine's own files. */
static char *uri_of_place(const Following *following, const char *place)
{
    if (order_is_shared_place(place))
        return g_strdup(place);
    g_autofree char *uri =
        g_uri_resolve_relative(following->folder, place, G_URI_FLAGS_ENCODED, NULL);
    g_autofree char *path = uri ? ncl_uri_to_path(uri) : NULL;
    return path && ncl_path_is_inside(path, following->enclosure) ? g_steal_pointer(&uri) : NULL;
}

static GVariant *localise_properties(const Following *following, GVariant *given)
{
    g_auto(GVariantDict) properties = G_VARIANT_DICT_INIT(given);
    const char *style;
    if (given && g_variant_lookup(given, "style", "&s", &style) && *style) {
        g_autofree char *uri = uri_of_place(following, style);
        g_variant_dict_insert(&properties, "style", "s", uri ? uri : "");
    }
    return g_variant_ref_sink(g_variant_dict_end(&properties));
}

static void obey_open(const Order *order)
{
    const Following *following = order->following;
    g_autoptr(GVariant) keys = g_variant_get_child_value(order->arguments, 0);
    g_autoptr(GVariant) given = g_variant_lookup_value(keys, "properties", G_VARIANT_TYPE_VARDICT);
    g_autoptr(GVariant) properties = localise_properties(following, given);
    g_autofree const char **declared = NULL;
    const char *document = "", *source = NULL;
    gboolean is_document = FALSE;
    FollowedSpec spec = {.id = "object", .properties = properties};
    g_variant_lookup(keys, "id", "&s", &spec.id);
    g_variant_lookup(keys, "type", "&s", &spec.type);
    g_variant_lookup(keys, "player", "&s", &spec.player);
    g_variant_lookup(keys, "offset", "x", &spec.offset);
    g_variant_lookup(keys, "document", "&s", &document);
    g_variant_lookup(keys, "source", "&s", &source);
    g_variant_lookup(keys, "nested", "b", &is_document);
    g_variant_lookup(keys, "declared", "^a&s", &declared);

    g_autofree char *document_uri = uri_of_place(following, document);
    g_autofree char *source_uri = source ? uri_of_place(following, source) : NULL;
    spec.document = document_uri && *document ? document_uri : following->document;
    /* A folder cannot be played, so the object fails as any with a bad file does. */
    spec.source = source && !source_uri ? following->folder : source_uri;
    spec.is_document = is_document && source_uri;
    spec.declared = declared;
    spec.offset = MAX(order_time(spec.offset), 0);
    follower_open(following->follower, order->object, &spec);
}

static const char *first_text(const Order *order)
{
    const char *text;
    g_variant_get_child(order->arguments, 0, "&s", &text);
    return text;
}

static void obey_area(const Order *order)
{
    followed_add_area(order->followed, first_text(order));
}

static void obey_remove_area(const Order *order)
{
    followed_remove_area(order->followed, first_text(order));
}

static void obey_properties(const Order *order)
{
    g_autoptr(GVariant) given = g_variant_get_child_value(order->arguments, 0);
    g_autoptr(GVariant) properties = localise_properties(order->following, given);
    followed_set_properties(order->followed, properties);
}

static void obey_settings(const Order *order)
{
    g_autoptr(GVariantIter) iter = NULL;
    const char *name, *value;
    g_variant_get(order->arguments, "(a{ss})", &iter);
    while (g_variant_iter_next(iter, "{&s&s}", &name, &value))
        follower_set_variable(order->following->follower, name, value);
}

static void obey_place(const Order *order)
{
    Place place;
    place_read(order->arguments, order->time_zero, &place);
    followed_set_place(order->followed, &place.state, place.is_blank, place.width, place.height);
}

static void obey_start(const Order *order)
{
    guint32 run;
    gint64 position, moment;
    g_variant_get(order->arguments, "(uxx)", &run, &position, &moment);
    followed_start(order->followed, run, MAX(order_time(position), 0),
                   order_time(moment) - order->time_zero);
}

static void obey_hold(const Order *order)
{
    gboolean paused;
    gint64 position, moment;
    g_variant_get(order->arguments, "(bxx)", &paused, &position, &moment);
    followed_hold(order->followed, paused, MAX(order_time(position), 0),
                  order_time(moment) - order->time_zero);
}

static void obey_end(const Order *order)
{
    gboolean aborts;
    g_variant_get(order->arguments, "(b)", &aborts);
    followed_end(order->followed, aborts ? NCL_ABORT : NCL_STOP);
}

static void obey_anchor(const Order *order)
{
    guint32 run;
    const char *id, *name;
    int action;
    g_variant_get(order->arguments, "(u&s&s)", &run, &id, &name);
    if (ncl_parse_keyword(name, ncl_actions, &action) && action <= NCL_RESUME)
        followed_instruct_anchor(order->followed, run, id, action);
}

static void obey_press(const Order *order)
{
    const char *key = roda_key_lookup(first_text(order));
    if (key)
        follower_press(order->following->follower, key);
}

static void obey_key(const Order *order)
{
    const char *key = roda_key_lookup(first_text(order));
    gboolean pressed;
    g_variant_get_child(order->arguments, 1, "b", &pressed);
    if (key)
        followed_key(order->followed, key, pressed);
}

static void obey_close(const Order *order)
{
    followed_close(order->followed);
}

static const struct {
    const char *name;
    const char *type;
    bool needs_object;
    void (*obey)(const Order *order);
} orders[] = {
    {"open", "(a{sv})", false, obey_open},
    {"area", "(s)", true, obey_area},
    {"remove-area", "(s)", true, obey_remove_area},
    {"properties", "(a{sv})", true, obey_properties},
    {"settings", "(a{ss})", false, obey_settings},
    {"place", ORDER_PLACE_TYPE, true, obey_place},
    {"start", "(uxx)", true, obey_start},
    {"hold", "(bxx)", true, obey_hold},
    {"end", "(b)", true, obey_end},
    {"anchor", "(uss)", true, obey_anchor},
    {"press", "(s)", false, obey_press},
    {"key", "(sb)", true, obey_key},
    {"close", "(b)", true, obey_close},
};

static void obey(const char *name, Order *order)
{
    order->followed = follower_find(order->following->follower, order->object);
    for (size_t i = 0; i < G_N_ELEMENTS(orders); i++)
        if (g_str_equal(name, orders[i].name) && (order->followed || !orders[i].needs_object) &&
            g_variant_is_of_type(order->arguments, G_VARIANT_TYPE(orders[i].type)))
            orders[i].obey(order);
}

static void handle_obey(void *data, RodaCall *call, GVariant *arguments)
{
    Following *following = data;
    if (g_strcmp0(roda_call_sender(call), following->client_name) != 0) {
        roda_call_fail(call, RODA_ERROR_NOT_ALLOWED, "only the client that called Follow may");
        return;
    }
    if (!following->follower || following->call ||
        !presentation_is_running(show_presentation(following->show))) {
        roda_call_fail(call, RODA_ERROR_WRONG_STATE, "the device's document is not running");
        return;
    }
    g_autoptr(GVariantIter) iter = NULL;
    gint64 ahead;
    g_variant_get(arguments, "(a(suv)x)", &iter, &ahead);
    Order order = {following, .time_zero = following->time_zero + order_time(ahead)};
    const char *name;
    follower_begin(following->follower);
    while (g_variant_iter_loop(iter, "(&suv)", &name, &order.object, &order.arguments))
        obey(name, &order);
    follower_finish(following->follower);
    roda_call_return(call, NULL);
}

static void on_report(void *data, guint32 object, guint32 run, const char *const *words)
{
    roda_export_emit(((Following *)data)->export, "Report",
                     g_variant_new("(uu^as)", object, run, words));
}

static void on_key(void *data, const char *key, bool pressed)
{
    roda_export_emit(((Following *)data)->export, "Key", g_variant_new("(sb)", key, pressed));
}

static void on_pointer(void *data, PointerAction action, double x, double y)
{
    roda_export_emit(((Following *)data)->export, "Pointer",
                     g_variant_new("(sdd)", ncl_keyword_name(pointer_actions, action), x, y));
}

void following_add_show(Following *following, Show *show)
{
    static const FollowerEvents events = {on_report, on_key, on_pointer};
    if (!following->call || following->show ||
        !g_str_equal(presentation_document(show_peek(show))->uri, following->document))
        return;
    following->show = show;
    following->follower =
        follower_new(show_presentation(show), following->device_class, &events, following);
}

void following_note_started(Following *following, const Show *show, gint64 time_zero)
{
    if (show != following->show || !following->call)
        return;
    const DevicesSpec *spec = &following->devices->spec;
    g_autofree char *players = devices_list_players(following->devices);
    following->time_zero = time_zero;
    roda_call_return(g_steal_pointer(&following->call),
                     g_variant_new("(uus)", spec->width, spec->height, players));
}

static void refuse(Following *following, const char *cause)
{
    if (following->call)
        roda_call_fail(g_steal_pointer(&following->call), RODA_ERROR_BAD_DOCUMENT, "%s", cause);
}

void following_remove_show(Following *following, const Show *show)
{
    if (show != following->show)
        return;
    refuse(following, "the document was stopped before it could start");
    g_clear_pointer(&following->follower, follower_free);
    following->show = NULL;
}

const Show *following_show(const Following *following)
{
    return following->show;
}

static void on_presented(void *following, const char *id, const GError *error)
{
    if (error)
        refuse(following, error->message);
}

static void close_folder(Following *following)
{
    if (following->enclosure)
        ncl_received_folder_remove(following->enclosure);
    g_free(following->enclosure);
    g_free(following->document);
    g_free(following->folder);
}

static void open_folder(Following *following, const char *document)
{
    close_folder(following);
    following->document = g_filename_to_uri(document, NULL, NULL);
    following->folder =
        g_strndup(following->document, strrchr(following->document, '/') + 1 - following->document);
    following->enclosure = g_path_get_dirname(document);
    ncl_received_folder_add(following->enclosure, "parent");
}

static void handle_follow(void *data, RodaCall *call, GVariant *arguments)
{
    Following *following = data;
    const char *path;
    guint32 device_class;
    g_variant_get(arguments, "(^&ayu)", &path, &device_class);
    if (following->call || following->show) {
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
    open_folder(following, real);
    following->device_class = (int)device_class;
    roda_clients_remove(following->client, following->client_name);
    g_free(following->client_name);
    following->client_name = g_strdup(roda_call_sender(call));
    following->call = call;
    roda_clients_add(following->client, following->client_name);
    receiver_present(following->devices->spec.receiver, following->document, &(NclOptions){0},
                     following->folder, on_presented, following);
}

static void on_client_gone(void *data)
{
    Following *following = data;
    refuse(following, "the client has gone");
    if (following->show)
        presentation_instruct(show_presentation(following->show), NCL_STOP);
}

Following *following_new(Devices *devices, RodaBus *bus)
{
    static const RodaMethod methods[] = {{"Follow", handle_follow}, {"Obey", handle_obey}, {0}};
    Following *following = g_new0(Following, 1);
    following->devices = devices;
    following->client = roda_clients_new(bus, on_client_gone, following);
    following->export =
        roda_export_new(bus, RODA_FORMATTER_PATH, &roda_device1, methods, following);
    return following;
}

void following_free(Following *following)
{
    if (!following)
        return;
    refuse(following, "the receiver is ending");
    roda_clients_free(following->client);
    roda_export_free(following->export);
    g_free(following->client_name);
    close_folder(following);
    g_free(following);
}
