#include "daemon/presentation/properties/properties.h"

#include "daemon/ncl/names.h"
#include "daemon/ncl/variables.h"
#include "daemon/presentation/properties/animated-value.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/rules.h"
#include "daemon/presentation/properties/variables.h"

#define BIT(id) ((guint64)1 << (id))
#define VALUE_HOLDERS (NCL_KIND(NCL_PROPERTY) | NCL_KIND(NCL_DESCRIPTOR_PARAM))

G_STATIC_ASSERT(NCL_PROP_COUNT <= 64);

guint property_hash(const void *data)
{
    const Property *property = data;
    return g_direct_hash(property->owner) ^ ncl_name_hash(property->name);
}

gboolean property_equal(const void *left, const void *right)
{
    const Property *a = left, *b = right;
    return a->owner == b->owner && g_str_equal(a->name, b->name);
}

static bool holds_variables(const Node *node)
{
    return node->owner == node->app->settings;
}

NclPropertyId property_id(const Node *node, const char *name)
{
    return holds_variables(node) ? NCL_PROP_CUSTOM : ncl_property_lookup(name);
}

Property *property_existing(const Node *node, const char *name)
{
    return g_hash_table_lookup(presentation_of(node)->properties,
                               &(Property){node->owner, (char *)name});
}

Property *property_of(Node *node, const char *written)
{
    NclPropertyId id = property_id(node, written);
    g_autofree char *name =
        holds_variables(node) ? ncl_variable_canonical(written)
                              : g_strdup(id == NCL_PROP_CUSTOM ? written : ncl_properties[id].name);
    Property *property = property_existing(node, name);
    if (property)
        return property;
    property = g_new0(Property, 1);
    property->owner = node->owner;
    property->name = g_steal_pointer(&name);
    property->id = id;
    property->event = (Event){node, property->name, NCL_ATTRIBUTION};
    property->next = node->owner->properties;
    node->owner->properties = property;
    g_hash_table_add(presentation_of(node)->properties, property);
    return property;
}

Property *property_part(Property *property, int index)
{
    NclParts members = ncl_property_members(property->id);
    return members.count == 1
               ? property
               : property_of(property->owner, ncl_properties[members.first + index].name);
}

void property_declare(Node *node, const NclProperty *element)
{
    const NclElement *holder = element->param.base.parent;
    if (element->id != NCL_PROP_CUSTOM) {
        GSList **declared = &node->owner->declared;
        if (element->parts.count)
            *declared = (holder == node->definition ? g_slist_prepend
                                                    : g_slist_append)(*declared, (void *)element);
        return;
    }
    Property *property = property_of(node, element->param.name);
    if (element->param.value && !holds_variables(node) &&
        (holder == node->definition || !property->assigned))
        property_store(property, (NclValue){0}, element->param.value);
}

bool property_is_declared(const Node *node, const char *name)
{
    for (const Node *alias = node->owner; alias; alias = alias->next_alias)
        if (ncl_element_is(ncl_find_interface(alias->element, name), NCL_KIND(NCL_PROPERTY)))
            return true;
    return false;
}

/* The last child of `holder` that gives the property a value. */
static const NclProperty *last_value(const NclElement *holder, NclPropertyId id)
{
    const NclProperty *found = NULL;
    if (holder)
        NCL_FOR_EACH_CHILD (child, holder)
            if (ncl_element_is(child, VALUE_HOLDERS) &&
                ncl_parts_find(&NCL_AS(Property, child)->parts, id))
                found = NCL_AS(Property, child);
    return found;
}

const NclElement *property_own_descriptor(const Node *node)
{
    const NclElement *definition = node->definition;
    const char *name = NCL_AS(Node, definition)->descriptor;
    return rules_choose_descriptor(node->app,
                                   ncl_document_find(definition->document, name, NCL_DESCRIPTORS));
}

/* Those of a presented object stay as they were chosen at its start (H.761 7.2.9). */
static void find_descriptors(const Node *node, const NclElement *descriptors[2])
{
    const Media *media = node->media;
    bool is_chosen = media && (media_is_presented(media) || media->descriptors[0]);
    descriptors[0] = is_chosen ? media->descriptors[0] : NULL;
    descriptors[1] = is_chosen ? media->descriptors[1] : property_own_descriptor(node);
}

static const NclProperty *written_value(const Node *node, NclPropertyId id)
{
    /* A new instance does not take over the focus index of what it reuses (H.761 7.2.12). */
    bool inherits = id != NCL_PROP_FOCUS_INDEX || node->element == node->definition ||
                    NCL_AS(Node, node->element)->instance != NCL_INSTANCE_NEW;
    const NclProperty *found = NULL;
    for (const GSList *each = node->declared; each && !found; each = each->next) {
        const NclProperty *declared = each->data;
        if (ncl_parts_find(&declared->parts, id) &&
            (inherits || declared->param.base.parent != node->definition))
            found = declared;
    }
    const NclElement *descriptors[2];
    if (!found) {
        find_descriptors(node, descriptors);
        found = last_value(descriptors[0], id);
    }
    return found || !inherits ? found : last_value(descriptors[1], id);
}

const NclRegion *property_region(const Node *node)
{
    const NclElement *descriptors[2];
    find_descriptors(node->owner, descriptors);
    for (int i = 0; i < 2; i++) {
        const NclElement *descriptor = descriptors[i];
        const NclRegion *region =
            descriptor ? NCL_AS(Region, ncl_document_find(descriptor->document,
                                                          NCL_AS(Descriptor, descriptor)->region,
                                                          NCL_KIND(NCL_REGION)))
                       : NULL;
        if (region &&
            !(node->app->document->options.strict &&
              ncl_region_overflows(region, layout_screen(node->app), diagnostics_of(node))))
            return region;
    }
    return NULL;
}

/* The four that the settings node has defaults for (H.761 7.2.12). */
static NclValue default_value(const Node *node, NclPropertyId id)
{
    NclParts parts = {0};
    if (id >= NCL_PROP_FOCUS_BORDER_COLOR && id <= NCL_PROP_FOCUS_BORDER_TRANSPARENCY) {
        g_autofree char *name = g_strconcat("default.", ncl_properties[id].name, NULL);
        const char *text = variable_get(node->app, name);
        if (text && settings_is_set(presentation_of(node)->spec.settings, name))
            ncl_property_parse(id, text, ncl_document_edition(node->app->document), &parts);
    }
    return parts.count ? parts.parts[0] : ncl_properties[id].initial;
}

NclValue property_find(const Node *node, NclPropertyId id, gint64 time, const NclElement **origin)
{
    node = node->owner;
    if (node->assigned & BIT(id)) {
        const Property *property = property_existing(node, ncl_properties[id].name);
        *origin = node->definition;
        return property->driver ? animation_value(property->driver, id, time) : property->value;
    }
    const NclProperty *written = written_value(node, id);
    *origin = (const NclElement *)written;
    if (written)
        return *ncl_parts_find(&written->parts, id);

    const NclRegion *region = id <= NCL_PROP_Z_INDEX ? property_region(node) : NULL;
    if (!region)
        return default_value(node, id);
    *origin = &region->base;
    return id == NCL_PROP_Z_INDEX ? (NclValue){.number = region->z_index}
                                  : (NclValue){.length = region->edges[id]};
}

NclValue property_value(const Node *node, NclPropertyId id)
{
    const NclElement *origin;
    return property_find(node, id, now_of(node), &origin);
}

static void append_reserved(GString *text, Node *node, NclPropertyId id)
{
    const NclElement *origin;
    NclValue value = property_find(node, id, now_of(node), &origin);
    const Property *property = property_existing(node, ncl_properties[id].name);
    const char *written = NULL;
    if (property && property->assigned)
        written = property->driver ? NULL : property->text;
    else if (ncl_element_is(origin, VALUE_HOLDERS) && NCL_AS(Property, origin)->id == id)
        written = NCL_AS(Param, origin)->value;
    if (id < NCL_GEOMETRY_COUNT && !value.length.unit && node->media)
        value.length = layout_measure(node->media, id, NCL_UNIT_PIXELS);
    if (written)
        g_string_append(text, written);
    else
        ncl_property_append(text, id, value, ncl_document_edition(node->app->document));
}

static const char *custom_text(const Node *node, const char *name)
{
    const Property *property = property_existing(node, name);
    const char *text = property && property->assigned ? property->text : NULL;
    const NclElement *descriptors[2];
    find_descriptors(node->owner, descriptors);
    for (int i = 0; i < 2 && !text; i++)
        if (descriptors[i])
            NCL_FOR_EACH_CHILD (child, descriptors[i])
                if (g_str_equal(NCL_AS(Param, child)->name, name))
                    text = NCL_AS(Param, child)->value;
    /* These two stay as they begin, except in a broadcast (H.761 7.2.5). */
    if (!text && node->media)
        text = g_str_equal(name, "contentId") ? "null"
               : g_str_equal(name, "standby") ? "false"
                                              : NULL;
    return text;
}

char *property_text(Node *node, const char *name)
{
    if (holds_variables(node))
        return g_strdup(variable_get_by_any_name(node->app, name));
    NclPropertyId id = ncl_property_lookup(name);
    if (id == NCL_PROP_CUSTOM)
        return g_strdup(custom_text(node, name));
    NclParts members = ncl_property_members(id);
    GString *text = g_string_new(NULL);
    for (int i = 0; i < members.count; i++)
        append_reserved(g_string_append(text, i ? "," : ""), node, members.first + i);
    return g_string_free(text, FALSE);
}

void property_store(Property *property, NclValue value, const char *text)
{
    char *previous = property->text; /* which `text` may be */
    NclValueType type = ncl_properties[property->id].type;
    property->text = g_strdup(text);
    property->value = value;
    g_free(previous);
    if ((type == NCL_TYPE_TEXT || type == NCL_TYPE_URI) && value.text)
        property->value.text = property->text;
    property->assigned = true;
    property->driver = NULL;
    property->owner->assigned |= BIT(property->id);
}

void property_forget(Property *property)
{
    property->assigned = false;
    property->owner->assigned &= ~BIT(property->id);
}

void properties_hand_over(Node *owner, Node *successor)
{
    GHashTable *index = presentation_of(owner)->properties;
    successor->properties = g_steal_pointer(&owner->properties);
    successor->declared = g_steal_pointer(&owner->declared);
    successor->assigned = owner->assigned;
    for (Property *property = successor->properties; property; property = property->next) {
        g_hash_table_remove(index, property);
        property->owner = successor;
        g_hash_table_add(index, property);
    }
}

void properties_free(Node *node)
{
    g_slist_free(node->declared);
    for (Property *property = node->properties, *next; property; property = next) {
        next = property->next;
        g_hash_table_remove(presentation_of(node)->properties, property);
        g_free(property->name);
        g_free(property->text);
        g_free(property->again.value);
        g_free(property);
    }
}

bool node_is_visible(const Node *node)
{
    while (node && property_value(node, NCL_PROP_VISIBLE).keyword) {
        const Media *holder = node->app->holder;
        node = node->parent ? node->parent : holder ? holder->node : NULL;
    }
    return !node;
}
