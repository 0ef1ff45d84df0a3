/* A view of the traffic on private connections, which no bus monitor can see. */
#include "protocol/bus/private.h"

enum {
    MAX_TEXT_BYTES = 64 << 10
};

static struct {
    RodaTapFunc function;
    void *data;
} the_tap;

void roda_bus_allow_tap(RodaBus *bus, GPid peer)
{
    bus->tapped_peer = peer;
}

void roda_bus_set_tap(RodaTapFunc tap, void *data)
{
    the_tap.function = tap;
    the_tap.data = data;
}

static char *describe_arguments(DBusMessage *message)
{
    g_autoptr(GArray) fds = bus_fds_new();
    g_autoptr(GVariant) arguments = bus_message_read(message, fds);
    g_autoptr(GString) text =
        arguments ? g_variant_print_string(arguments, NULL, FALSE) : g_string_new(NULL);
    return g_utf8_make_valid(text->str, (gssize)MIN(text->len, MAX_TEXT_BYTES));
}

void bus_tap(RodaBus *bus, DBusMessage *message, const char *direction)
{
    if (!the_tap.function || !bus->tapped_peer ||
        dbus_message_has_interface(message, DBUS_INTERFACE_LOCAL))
        return;
    const char *kind = "signal", *member = dbus_message_get_member(message);
    guint32 serial = dbus_message_get_reply_serial(message);
    switch (dbus_message_get_type(message)) {
    case DBUS_MESSAGE_TYPE_METHOD_CALL:
        kind = "call";
        serial = dbus_message_get_serial(message);
        break;
    case DBUS_MESSAGE_TYPE_METHOD_RETURN:
        kind = "reply";
        break;
    case DBUS_MESSAGE_TYPE_ERROR:
        kind = "error";
        member = dbus_message_get_error_name(message);
        break;
    default:
        break;
    }
    g_autofree char *arguments = describe_arguments(message);
    g_autoptr(GVariant) described =
        g_variant_ref_sink(g_variant_new("(ussuss)", (guint32)bus->tapped_peer, direction, kind,
                                         serial % FIRST_SERIAL, member ? member : "", arguments));
    the_tap.function(the_tap.data, described);
}
