/*
 * Objects are kept in order of path. "/" sorts before all else that a path can hold, so those
 * below one path are together, and introspection looks only at them.
 */
#include "protocol/bus/tree.h"

#include <string.h>

#include "protocol/bus/private.h"

struct RodaTree {
    RodaBus *bus;
    char *root;
    const RodaClass *const *classes;
    void *data;
    GTree *objects;      /* path -> Object */
    GHashTable *members; /* RodaClass -> GPtrArray of Object */
    RodaClients *followers;
    bool muted;
};

typedef struct {
    char *path;
    const RodaClass *class;
    GVariant *values;
    bool listed; /* since its class was last pruned */
} Object;

const RodaInterface roda_bus_object_manager = {
    .name = "org.freedesktop.DBus.ObjectManager",
    .members =
        (const RodaMember[]){
            {RODA_MEMBER_METHOD, "GetManagedObjects", "", "a{oa{sa{sv}}}"},
            {RODA_MEMBER_SIGNAL, "InterfacesAdded", "oa{sa{sv}}", ""},
            {RODA_MEMBER_SIGNAL, "InterfacesRemoved", "oas", ""},
            {0},
        },
    .xml = "<interface name=\"org.freedesktop.DBus.ObjectManager\">"
           "<method name=\"GetManagedObjects\">"
           "<arg name=\"objects\" type=\"a{oa{sa{sv}}}\" direction=\"out\"/></method>"
           "<signal name=\"InterfacesAdded\"><arg name=\"object\" type=\"o\"/>"
           "<arg name=\"interfaces\" type=\"a{sa{sv}}\"/></signal>"
           "<signal name=\"InterfacesRemoved\"><arg name=\"object\" type=\"o\"/>"
           "<arg name=\"interfaces\" type=\"as\"/></signal>"
           "</interface>\n",
};

static void object_free(void *data)
{
    Object *object = data;
    g_variant_unref(object->values);
    g_free(object->path);
    g_free(object);
}

static int compare_paths(const void *a, const void *b, void *data)
{
    return strcmp(a, b);
}

RodaTree *roda_tree_new(RodaBus *bus, const char *root, const RodaClass *const *classes, void *data)
{
    RodaTree *tree = g_new(RodaTree, 1);
    *tree = (RodaTree){
        .bus = bus_ref(bus),
        .root = g_strdup(root),
        .classes = classes,
        .data = data,
        .objects = g_tree_new_full(compare_paths, NULL, NULL, object_free),
        .members = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref),
        .followers = roda_clients_new(bus, NULL, NULL),
    };
    for (; *classes; classes++)
        g_hash_table_insert(tree->members, (void *)*classes, g_ptr_array_new());
    bus->tree = tree;
    return tree;
}

void roda_tree_free(RodaTree *tree)
{
    if (!tree)
        return;
    tree->bus->tree = NULL;
    roda_clients_free(tree->followers);
    g_hash_table_unref(tree->members);
    g_tree_unref(tree->objects);
    bus_unref(tree->bus);
    g_free(tree->root);
    g_free(tree);
}

/* An a{sv} of all its properties, or of those that differ from `earlier` values. */
static GVariant *properties_of(const Object *object, GVariant *earlier)
{
    g_auto(GVariantBuilder) properties = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);
    size_t place = 0;
    for (const RodaMember *member = object->class->interface->members; member->name; member++) {
        if (member->kind != RODA_MEMBER_PROPERTY)
            continue;
        g_autoptr(GVariant) value = g_variant_get_child_value(object->values, place);
        g_autoptr(GVariant) before = earlier ? g_variant_get_child_value(earlier, place) : NULL;
        if (!before || !g_variant_equal(before, value))
            g_variant_builder_add(&properties, "{sv}", member->name, value);
        place++;
    }
    return g_variant_builder_end(&properties);
}

static GVariant *interfaces_of(const Object *object)
{
    GVariant *entry =
        g_variant_new("{s@a{sv}}", object->class->interface->name, properties_of(object, NULL));
    return g_variant_new_array(NULL, &entry, 1);
}

void roda_tree_put(RodaTree *tree, const RodaClass *class, const char *path, GVariant *values)
{
    Object *object = g_tree_lookup(tree->objects, path);
    if (!object) {
        object = g_new(Object, 1);
        *object = (Object){g_strdup(path), class};
        g_tree_insert(tree->objects, object->path, object);
        g_ptr_array_add(g_hash_table_lookup(tree->members, class), object);
    }
    g_autoptr(GVariant) earlier = object->values;
    object->values = g_variant_ref_sink(values);
    object->listed = true;
    if (tree->muted)
        return;
    if (!earlier)
        bus_emit(tree->bus, tree->root, &roda_bus_object_manager, "InterfacesAdded",
                 g_variant_new("(o@a{sa{sv}})", path, interfaces_of(object)));
    else if (!g_variant_equal(earlier, object->values))
        bus_emit(tree->bus, path, &roda_bus_properties, "PropertiesChanged",
                 g_variant_new("(s@a{sv}as)", class->interface->name,
                               properties_of(object, earlier), NULL));
}

void roda_tree_prune(RodaTree *tree, const RodaClass *class)
{
    GPtrArray *members = g_hash_table_lookup(tree->members, class);
    for (guint i = members->len; i > 0; i--) {
        Object *object = members->pdata[i - 1];
        if (object->listed) {
            object->listed = false;
            continue;
        }
        if (!tree->muted)
            bus_emit(tree->bus, tree->root, &roda_bus_object_manager, "InterfacesRemoved",
                     g_variant_new("(o@as)", object->path,
                                   g_variant_new_strv(&class->interface->name, 1)));
        g_ptr_array_remove_index_fast(members, i - 1);
        g_tree_remove(tree->objects, object->path);
    }
}

void roda_tree_mute(RodaTree *tree, bool muted)
{
    tree->muted = muted;
}

bool roda_tree_is_followed(const RodaTree *tree)
{
    return roda_clients_any(tree->followers);
}

static void refresh_all(RodaTree *tree)
{
    for (const RodaClass *const *class = tree->classes; *class; class ++)
        (*class)->refresh(tree->data);
}

static bool is_below_root(const RodaTree *tree, const char *path)
{
    return g_str_has_prefix(path, tree->root) && path[strlen(tree->root)] == '/';
}

bool bus_tree_introspect(RodaTree *tree, const char *path, GString *xml)
{
    if (g_str_equal(path, tree->root))
        g_string_append(xml, roda_bus_object_manager.xml);
    else if (!is_below_root(tree, path))
        return false;
    refresh_all(tree);
    const Object *object = g_tree_lookup(tree->objects, path);
    if (object)
        g_string_append(xml, object->class->interface->xml);
    for (GTreeNode *next = g_tree_upper_bound(tree->objects, path); next;) {
        g_autofree char *child = bus_child_name(path, g_tree_node_key(next));
        if (!child)
            break;
        g_string_append_printf(xml, "<node name=\"%s\"/>\n", child);
        /* "0" is what sorts next after "/", so this skips all that is below the child. */
        g_autofree char *beyond = g_strconcat(path, "/", child, "0", NULL);
        next = g_tree_lower_bound(tree->objects, beyond);
    }
    return object;
}

static void handle_get_managed_objects(void *data, RodaCall *call, GVariant *arguments)
{
    RodaTree *tree = data;
    refresh_all(tree);
    roda_clients_add(tree->followers, roda_call_sender(call));
    g_auto(GVariantBuilder) all = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{oa{sa{sv}}}"));
    for (GTreeNode *node = g_tree_node_first(tree->objects); node; node = g_tree_node_next(node))
        g_variant_builder_add(&all, "{o@a{sa{sv}}}", g_tree_node_key(node),
                              interfaces_of(g_tree_node_value(node)));
    roda_call_return(call, g_variant_new("(a{oa{sa{sv}}})", &all));
}

static bool call_object(RodaTree *tree, const Object *object, DBusMessage *message)
{
    const RodaClass *class = object->class;
    const char *interface = dbus_message_get_interface(message);
    if (!class->methods || (interface && !g_str_equal(interface, class->interface->name)))
        return false;
    g_autofree char *above = g_path_get_dirname(object->path);
    const Object *parent = g_tree_lookup(tree->objects, above);
    g_autoptr(GVariant) values = g_variant_ref(object->values);
    g_autoptr(GVariant) parent_values = parent ? g_variant_ref(parent->values) : NULL;
    return bus_call_method(tree->bus, class->interface, class->methods,
                           &(RodaTreeTarget){tree->data, values, parent_values}, message);
}

bool bus_tree_serve(RodaTree *tree, DBusMessage *message)
{
    static const RodaMethod manager[] = {{"GetManagedObjects", handle_get_managed_objects}, {0}};
    const char *path = dbus_message_get_path(message);
    if (g_str_equal(path, tree->root))
        return dbus_message_has_interface(message, roda_bus_object_manager.name) &&
               bus_call_method(tree->bus, &roda_bus_object_manager, manager, tree, message);
    if (!is_below_root(tree, path))
        return false;

    /* A method needs only the ids of its object, so it does not pay for a listing. */
    bool is_reading = bus_asks_for_properties(message);
    const Object *object = g_tree_lookup(tree->objects, path);
    if (object && is_reading)
        object->class->refresh(tree->data);
    for (const RodaClass *const *class = tree->classes;
         !(object = g_tree_lookup(tree->objects, path)) && *class; class ++)
        (*class)->refresh(tree->data);
    if (!object)
        roda_call_fail(bus_call_new(tree->bus, message, ""), RODA_ERROR_NO_SUCH_OBJECT,
                       "there is no object %s", path);
    else if (is_reading)
        bus_answer_properties(tree->bus, message, object->class->interface,
                              properties_of(object, NULL));
    else
        return call_object(tree, object, message);
    return true;
}
