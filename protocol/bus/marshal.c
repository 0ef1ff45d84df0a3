/* GVariant to DBusMessage and back. libdbus has validated what arrives, and bounds its depth. */
#include "protocol/bus/private.h"

#include <unistd.h>

GVariant *roda_text_value(const char *text)
{
    return g_variant_new_take_string(g_utf8_make_valid(text ? text : "", -1));
}

static bool write_value(DBusMessageIter *iter, GVariant *value);

static bool write_children(DBusMessageIter *iter, GVariant *value)
{
    for (size_t i = 0, count = g_variant_n_children(value); i < count; i++) {
        g_autoptr(GVariant) child = g_variant_get_child_value(value, i);
        if (!write_value(iter, child))
            return false;
    }
    return true;
}

static bool write_container(DBusMessageIter *iter, int type, const char *contents, GVariant *value)
{
    DBusMessageIter inner;
    if (!dbus_message_iter_open_container(iter, type, contents, &inner))
        return false;
    if (write_children(&inner, value))
        return dbus_message_iter_close_container(iter, &inner);
    dbus_message_iter_abandon_container(iter, &inner);
    return false;
}

static bool write_value(DBusMessageIter *iter, GVariant *value)
{
    const char *type = g_variant_get_type_string(value);
    switch (type[0]) {
    case 'a':
        return write_container(iter, DBUS_TYPE_ARRAY, type + 1, value);
    case '(':
        return write_container(iter, DBUS_TYPE_STRUCT, NULL, value);
    case '{':
        return write_container(iter, DBUS_TYPE_DICT_ENTRY, NULL, value);
    case 'v': {
        g_autoptr(GVariant) inner = g_variant_get_variant(value);
        return write_container(iter, DBUS_TYPE_VARIANT, g_variant_get_type_string(inner), value);
    }
    case 'b': {
        dbus_bool_t flag = g_variant_get_boolean(value);
        return dbus_message_iter_append_basic(iter, DBUS_TYPE_BOOLEAN, &flag);
    }
    case 's':
    case 'o':
    case 'g': {
        const char *text = g_variant_get_string(value, NULL);
        return dbus_message_iter_append_basic(iter, type[0], &text);
    }
    default:
        /* The two libraries lay out, and name, the remaining fixed-size types alike. */
        return dbus_message_iter_append_basic(iter, type[0], g_variant_get_data(value));
    }
}

bool bus_message_write(DBusMessage *message, const char *signature, GVariant *values)
{
    g_autoptr(GVariant) tuple = g_variant_ref_sink(values ? values : g_variant_new("()"));
    g_autofree char *wanted = g_strconcat("(", signature, ")", NULL);
    if (!g_str_equal(g_variant_get_type_string(tuple), wanted)) {
        g_critical("a message has the type %s where the contract says %s",
                   g_variant_get_type_string(tuple), wanted);
        return false;
    }
    DBusMessageIter iter;
    dbus_message_iter_init_append(message, &iter);
    return write_children(&iter, tuple);
}

static GVariant *read_basic(DBusMessageIter *iter, int type, GArray *fds)
{
    DBusBasicValue basic = {0};
    dbus_message_iter_get_basic(iter, &basic);
    switch (type) {
    case DBUS_TYPE_BYTE:
        return g_variant_new_byte(basic.byt);
    case DBUS_TYPE_BOOLEAN:
        return g_variant_new_boolean(basic.bool_val != 0);
    case DBUS_TYPE_INT16:
        return g_variant_new_int16(basic.i16);
    case DBUS_TYPE_UINT16:
        return g_variant_new_uint16(basic.u16);
    case DBUS_TYPE_INT32:
        return g_variant_new_int32(basic.i32);
    case DBUS_TYPE_UINT32:
        return g_variant_new_uint32(basic.u32);
    case DBUS_TYPE_INT64:
        return g_variant_new_int64(basic.i64);
    case DBUS_TYPE_UINT64:
        return g_variant_new_uint64(basic.u64);
    case DBUS_TYPE_DOUBLE:
        return g_variant_new_double(basic.dbl);
    case DBUS_TYPE_OBJECT_PATH:
        return g_variant_new_object_path(basic.str);
    case DBUS_TYPE_SIGNATURE:
        return g_variant_new_signature(basic.str);
    case DBUS_TYPE_UNIX_FD:
        g_array_append_val(fds, basic.fd);
        return g_variant_new_handle(basic.fd);
    default:
        return g_variant_new_string(basic.str);
    }
}

/* In one piece, where a value for each byte would cost a hundred times the message. */
static GVariant *read_bytes(DBusMessageIter *elements)
{
    const void *bytes = NULL;
    int count = 0;
    dbus_message_iter_get_fixed_array(elements, (void *)&bytes, &count);
    return g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, bytes, count, 1);
}

static void read_values(DBusMessageIter *iter, GVariantBuilder *builder, GArray *fds)
{
    for (int type; (type = dbus_message_iter_get_arg_type(iter)) != DBUS_TYPE_INVALID;
         dbus_message_iter_next(iter)) {
        if (dbus_type_is_basic(type)) {
            g_variant_builder_add_value(builder, read_basic(iter, type, fds));
            continue;
        }
        char *signature = dbus_message_iter_get_signature(iter);
        DBusMessageIter inner;
        dbus_message_iter_recurse(iter, &inner);
        if (g_str_equal(signature, "ay")) {
            g_variant_builder_add_value(builder, read_bytes(&inner));
        } else {
            g_variant_builder_open(builder, G_VARIANT_TYPE(signature));
            read_values(&inner, builder, fds);
            g_variant_builder_close(builder);
        }
        dbus_free(signature);
    }
}

GVariant *bus_message_read(DBusMessage *message, GArray *fds)
{
    GVariantBuilder builder;
    g_variant_builder_init(&builder, G_VARIANT_TYPE_TUPLE);
    DBusMessageIter iter;
    if (dbus_message_iter_init(message, &iter))
        read_values(&iter, &builder, fds);
    g_autoptr(GVariant) values = g_variant_ref_sink(g_variant_builder_end(&builder));

    for (guint i = 0; i < fds->len; i++)
        if (g_array_index(fds, int, i) < 0)
            return NULL;
    return g_steal_pointer(&values);
}

static void close_fd(void *slot)
{
    if (*(int *)slot >= 0)
        close(*(int *)slot);
}

GArray *bus_fds_new(void)
{
    GArray *fds = g_array_new(FALSE, FALSE, sizeof(int));
    g_array_set_clear_func(fds, close_fd);
    return fds;
}
