/* The serving side: exported interfaces, their calls, introspection and the Version property. */
#include "protocol/bus/private.h"

#include <string.h>

struct RodaExport {
    RodaBus *bus;
    char *path;
    const RodaInterface *interface;
    const RodaMethod *methods;
    void *data;
};

struct RodaCall {
    RodaBus *bus;
    DBusMessage *message;
    const char *results;
};

static const char introspectable[] =
    "<interface name=\"org.freedesktop.DBus.Introspectable\">"
    "<method name=\"Introspect\"><arg name=\"xml\" type=\"s\" direction=\"out\"/></method>"
    "</interface>\n";

const RodaInterface roda_bus_properties = {
    .name = DBUS_INTERFACE_PROPERTIES,
    .members =
        (const RodaMember[]){
            {RODA_MEMBER_METHOD, "Get", "ss", "v"},
            {RODA_MEMBER_METHOD, "GetAll", "s", "a{sv}"},
            {RODA_MEMBER_SIGNAL, "PropertiesChanged", "sa{sv}as", ""},
            {0},
        },
    .xml = "<interface name=\"org.freedesktop.DBus.Properties\">"
           "<method name=\"Get\"><arg name=\"interface\" type=\"s\" direction=\"in\"/>"
           "<arg name=\"property\" type=\"s\" direction=\"in\"/>"
           "<arg name=\"value\" type=\"v\" direction=\"out\"/></method>"
           "<method name=\"GetAll\"><arg name=\"interface\" type=\"s\" direction=\"in\"/>"
           "<arg name=\"values\" type=\"a{sv}\" direction=\"out\"/></method>"
           "<signal name=\"PropertiesChanged\"><arg name=\"interface\" type=\"s\"/>"
           "<arg name=\"changed\" type=\"a{sv}\"/><arg name=\"invalidated\" type=\"as\"/></signal>"
           "</interface>\n",
};

RodaCall *bus_call_new(RodaBus *bus, DBusMessage *message, const char *results)
{
    RodaCall *call = g_new(RodaCall, 1);
    *call = (RodaCall){bus_ref(bus), dbus_message_ref(message), results};
    return call;
}

static void call_finish(RodaCall *call, DBusMessage *reply)
{
    if (!dbus_message_get_no_reply(call->message))
        bus_send(call->bus, reply);
    dbus_message_unref(call->message);
    bus_unref(call->bus);
    g_free(call);
}

void roda_call_return(RodaCall *call, GVariant *results)
{
    g_autoptr(DBusMessage) reply = dbus_message_new_method_return(call->message);
    if (bus_message_write(reply, call->results, results))
        call_finish(call, reply);
    else
        roda_call_fail(call, RODA_ERROR_FAILED, "the reply could not be written");
}

void roda_call_fail(RodaCall *call, RodaError code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    /* libdbus aborts on bad UTF-8, and a cause may quote a file name. */
    g_autofree char *cause = g_utf8_make_valid(text, -1);
    g_autoptr(DBusMessage) reply =
        dbus_message_new_error(call->message, bus_error_name(code), cause);
    call_finish(call, reply);
}

void roda_call_fail_with(RodaCall *call, const GError *error)
{
    RodaError code = error->domain == RODA_ERROR ? error->code : RODA_ERROR_FAILED;
    roda_call_fail(call, code, "%s", error->message);
}

const char *roda_call_method(const RodaCall *call)
{
    return dbus_message_get_member(call->message);
}

const char *roda_call_sender(const RodaCall *call)
{
    return dbus_message_get_sender(call->message);
}

RodaExport *roda_export_new(RodaBus *bus, const char *path, const RodaInterface *interface,
                            const RodaMethod *methods, void *data)
{
    RodaExport *export = g_new(RodaExport, 1);
    *export = (RodaExport){bus_ref(bus), g_strdup(path), interface, methods, data};
    g_ptr_array_add(bus->exports, export);
    return export;
}

void roda_export_free(RodaExport *export)
{
    if (!export)
        return;
    g_ptr_array_remove(export->bus->exports, export);
    bus_unref(export->bus);
    g_free(export->path);
    g_free(export);
}

static void emit(RodaBus *bus, const char *destination, const char *path,
                 const RodaInterface *interface, const char *signal, GVariant *arguments)
{
    const RodaMember *member = bus_find_member(interface, RODA_MEMBER_SIGNAL, signal);
    g_return_if_fail(member);
    g_autoptr(DBusMessage) message = dbus_message_new_signal(path, interface->name, signal);
    dbus_message_set_destination(message, destination);
    if (bus_message_write(message, member->arguments, arguments))
        bus_send(bus, message);
}

void bus_emit(RodaBus *bus, const char *path, const RodaInterface *interface, const char *signal,
              GVariant *arguments)
{
    emit(bus, NULL, path, interface, signal, arguments);
}

void roda_export_emit_to(RodaExport *export, const char *destination, const char *signal,
                         GVariant *arguments)
{
    emit(export->bus, destination, export->path, export->interface, signal, arguments);
}

void roda_export_emit(RodaExport *export, const char *signal, GVariant *arguments)
{
    roda_export_emit_to(export, NULL, signal, arguments);
}

char *bus_child_name(const char *parent, const char *path)
{
    size_t length = g_str_equal(parent, "/") ? 0 : strlen(parent);
    if (strncmp(parent, path, length) != 0 || path[length] != '/')
        return NULL;
    return g_strndup(path + length + 1, strcspn(path + length + 1, "/"));
}

static void introspect(RodaBus *bus, DBusMessage *message)
{
    const char *path = dbus_message_get_path(message);
    g_autoptr(GString) xml = g_string_new("<node>\n");
    g_autoptr(GHashTable) children = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    bool is_object = false;
    for (guint i = 0; i < bus->exports->len; i++) {
        RodaExport *export = bus->exports->pdata[i];
        char *child = bus_child_name(path, export->path);
        if (child && g_hash_table_add(children, child))
            g_string_append_printf(xml, "<node name=\"%s\"/>\n", child);
        if (g_str_equal(export->path, path)) {
            g_string_append(xml, export->interface->xml);
            is_object = true;
        }
    }
    is_object |= bus->tree && bus_tree_introspect(bus->tree, path, xml);
    if (is_object)
        g_string_append_printf(xml, "%s%s", introspectable, roda_bus_properties.xml);
    g_string_append(xml, "</node>\n");
    roda_call_return(bus_call_new(bus, message, "s"), g_variant_new("(s)", xml->str));
}

/* An empty or missing interface name matches the first export at the path. */
static RodaExport *find_export(RodaBus *bus, const char *path, const char *interface)
{
    for (guint i = 0; i < bus->exports->len; i++) {
        RodaExport *export = bus->exports->pdata[i];
        if (g_str_equal(export->path, path) &&
            (!interface || !*interface || g_str_equal(export->interface->name, interface)))
            return export;
    }
    return NULL;
}

bool bus_asks_for_properties(DBusMessage *message)
{
    return dbus_message_is_method_call(message, DBUS_INTERFACE_PROPERTIES, "GetAll") ||
           dbus_message_is_method_call(message, DBUS_INTERFACE_PROPERTIES, "Get");
}

void bus_answer_properties(RodaBus *bus, DBusMessage *message, const RodaInterface *interface,
                           GVariant *properties)
{
    g_autoptr(GVariant) values = g_variant_ref_sink(properties);
    bool all = dbus_message_has_member(message, "GetAll");
    const char *wanted = NULL, *property = NULL;
    bool well_typed = dbus_message_get_args(message, NULL, DBUS_TYPE_STRING, &wanted,
                                            all ? DBUS_TYPE_INVALID : DBUS_TYPE_STRING, &property,
                                            DBUS_TYPE_INVALID);
    bool known = well_typed && (!*wanted || g_str_equal(wanted, interface->name));
    g_autoptr(GVariant) value =
        known && !all ? g_variant_lookup_value(values, property, NULL) : NULL;
    RodaCall *call = bus_call_new(bus, message, all ? "a{sv}" : "v");
    if (value)
        roda_call_return(call, g_variant_new("(v)", value));
    else if (well_typed && all)
        roda_call_return(call, known ? g_variant_new("(@a{sv})", values)
                                     : g_variant_new("(a{sv})", NULL));
    else
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "there is no such property");
}

bool bus_call_method(RodaBus *bus, const RodaInterface *interface, const RodaMethod *methods,
                     void *data, DBusMessage *message)
{
    const char *name = dbus_message_get_member(message);
    const RodaMember *member = bus_find_member(interface, RODA_MEMBER_METHOD, name);
    if (!member)
        return false;
    const RodaMethod *method = methods;
    while (method->name && !g_str_equal(method->name, name))
        method++;
    if (!method->handle)
        return false;

    RodaCall *call = bus_call_new(bus, message, member->results);
    g_autoptr(GArray) fds = bus_fds_new();
    g_autoptr(GVariant) arguments = dbus_message_has_signature(message, member->arguments)
                                        ? bus_message_read(message, fds)
                                        : NULL;
    if (arguments)
        method->handle(data, call, arguments);
    else
        roda_call_fail(call, RODA_ERROR_INVALID_ARGS, "%s takes arguments of type \"%s\"", name,
                       member->arguments);
    return true;
}

bool bus_serve_call(RodaBus *bus, DBusMessage *message)
{
    if (dbus_message_is_method_call(message, DBUS_INTERFACE_INTROSPECTABLE, "Introspect")) {
        introspect(bus, message);
        return true;
    }
    /* An export may lie among the objects of the tree. */
    bool is_exported =
        dbus_message_get_interface(message) &&
        find_export(bus, dbus_message_get_path(message), dbus_message_get_interface(message));
    if (bus->tree && !is_exported && bus_tree_serve(bus->tree, message))
        return true;
    bool is_reading = bus_asks_for_properties(message);
    const char *interface = dbus_message_get_interface(message);
    if (is_reading &&
        !dbus_message_get_args(message, NULL, DBUS_TYPE_STRING, &interface, DBUS_TYPE_INVALID))
        interface = NULL;
    const char *path = dbus_message_get_path(message);
    RodaExport *export = find_export(bus, path, interface);
    if (!is_reading)
        return export &&
               bus_call_method(bus, export->interface, export->methods, export->data, message);
    /* The standard interfaces have no properties, which is an answer too. */
    if (!export && !(export = find_export(bus, path, NULL)))
        return false;
    bus_answer_properties(bus, message, export->interface,
                          g_variant_new_parsed("{'Version': <%u>}", export->interface->version));
    return true;
}
