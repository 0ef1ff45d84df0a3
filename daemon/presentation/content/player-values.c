#include "daemon/presentation/content/player-values.h"

#include "daemon/ncl/uri.h"
#include "daemon/presentation/properties/properties.h"

static GVariant *typed_value(NclPropertyId id, NclValue value, const NclElement *origin)
{
    const NclPropertyInfo *info = &ncl_properties[id];
    switch (info->type) {
    case NCL_TYPE_COLOR:
        return g_variant_new_uint32(value.color);
    case NCL_TYPE_KEYWORD:
        return g_variant_new_string(ncl_keyword_name(info->keywords, value.keyword));
    case NCL_TYPE_URI: {
        char *uri =
            value.text && origin ? ncl_uri_resolve(origin->document, value.text, NULL) : NULL;
        return g_variant_new_take_string(uri ? uri : g_strdup(""));
    }
    case NCL_TYPE_TEXT:
        return g_variant_new_string(value.text ? value.text : "");
    default:
        return g_variant_new_double(value.number);
    }
}

static void add_reserved(GVariantDict *values, const Node *node, NclPropertyId id,
                         bool with_default)
{
    const NclElement *origin;
    NclValue value = property_find(node, id, now_of(node), &origin);
    if (origin || with_default)
        g_variant_dict_insert_value(values, ncl_properties[id].name,
                                    typed_value(id, value, origin));
}

static void add_custom(GVariantDict *values, Node *node, const char *name)
{
    char *text = property_text(node, name);
    if (text)
        g_variant_dict_insert_value(values, name, g_variant_new_take_string(text));
}

static void add_declared_custom(GVariantDict *values, Node *node, const NclElement *holder)
{
    if (holder)
        NCL_FOR_EACH_CHILD (child, holder)
            if (ncl_element_is(child, NCL_KIND(NCL_PROPERTY) | NCL_KIND(NCL_DESCRIPTOR_PARAM)) &&
                NCL_AS(Property, child)->id == NCL_PROP_CUSTOM)
                add_custom(values, node, NCL_AS(Param, child)->name);
}

GVariant *player_values_all(Node *node, bool with_defaults)
{
    g_auto(GVariantDict) values = G_VARIANT_DICT_INIT(NULL);
    for (NclPropertyId id = 0; id < NCL_PROP_CUSTOM; id++)
        if (ncl_properties[id].for_player)
            add_reserved(&values, node, id, with_defaults);
    for (size_t i = 0; i < G_N_ELEMENTS(node->media->descriptors); i++)
        add_declared_custom(&values, node, node->media->descriptors[i]);
    for (const Property *property = node->properties; property; property = property->next)
        if (property->id == NCL_PROP_CUSTOM)
            add_custom(&values, node, property->name);
    return g_variant_ref_sink(g_variant_dict_end(&values));
}

GVariant *player_values_one(Node *node, const Property *property)
{
    g_auto(GVariantDict) values = G_VARIANT_DICT_INIT(NULL);
    if (property->id == NCL_PROP_CUSTOM)
        add_custom(&values, node, property->name);
    else
        add_reserved(&values, node, property->id, true);
    return g_variant_ref_sink(g_variant_dict_end(&values));
}
