#include "tools/check/check.h"

#include <string.h>

#include "daemon/ncl/geometry.h"
#include "daemon/ncl/names.h"
#include "protocol/screen-size.h"

enum {
    MAX_PROBLEMS = 10000,
    MAX_RESCANNED = 32, /* children; the answer for a holder with more is remembered */
};

static void keep_text(void *data, const char *file, const GString *text)
{
    Check *check = data;
    /* Without it a problem only lacks its excerpt. */
    char *copy = g_hash_table_contains(check->texts, file) ? NULL : g_try_malloc(text->len + 1);
    if (copy)
        g_hash_table_insert(check->texts, g_strdup(file),
                            g_bytes_new_take(memcpy(copy, text->str, text->len + 1), text->len));
}

static void table_free(void *table)
{
    if (table)
        g_hash_table_unref(table);
}

Check *check_new(const NclOptions *options)
{
    Check *check = g_new(Check, 1);
    *check = (Check){
        .load = prober_load_spec(options),
        .diagnostics = ncl_diagnostics_new(options->strict, MAX_PROBLEMS),
        .registry = registry_load(),
        .texts =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref),
        .documents = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, table_free),
        .scripts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .given = g_hash_table_new_full(NULL, NULL, NULL, table_free),
        .nesting = g_ptr_array_new(),
    };
    check->prober = prober_new(check->registry);
    check->load.saw_text = keep_text;
    check->load.download_data = check;
    return check;
}

void check_free(Check *check)
{
    if (!check)
        return;
    prober_free(check->prober);
    registry_free(check->registry);
    ncl_diagnostics_free(check->diagnostics);
    g_hash_table_unref(check->texts);
    g_hash_table_unref(check->documents);
    g_hash_table_unref(check->scripts);
    g_hash_table_unref(check->given);
    g_ptr_array_unref(check->nesting);
    g_free(check);
}

const NclElement *check_following(const NclElement *element)
{
    const NclDocument *imported =
        ncl_element_is(element, NCL_IMPORTS) ? NCL_AS(Import, element)->imported : NULL;
    if (imported && imported->root)
        return imported->root;
    for (;; element = &element->document->importer->base) {
        const NclElement *next = ncl_element_following(element, element->document->root);
        if (next || !element->document->importer)
            return next;
    }
}

static const NclProperty *last_giving(Check *check, const NclElement *holder, NclPropertyId id)
{
    const NclProperty *found = NULL;
    int scanned = 0;
    GHashTable *known = g_hash_table_lookup(check->given, holder);
    if (known && g_hash_table_lookup_extended(known, GINT_TO_POINTER(id), NULL, (void **)&found))
        return found;
    for (const NclElement *child = holder->first_child; child; child = child->next, scanned++)
        if (child->kind != NCL_AREA && ncl_parts_find(&NCL_AS(Property, child)->parts, id))
            found = NCL_AS(Property, child);
    if (!known && scanned > MAX_RESCANNED)
        g_hash_table_insert(check->given, (void *)holder, known = g_hash_table_new(NULL, NULL));
    if (known)
        g_hash_table_insert(known, GINT_TO_POINTER(id), (void *)found);
    return found;
}

const NclProperty *check_written_property(Check *check, const NclElement *media, NclPropertyId id,
                                          bool *certain)
{
    const NclProperty *own = last_giving(check, media, id);
    const NclElement *descriptor =
        own ? NULL
            : ncl_document_find(media->document, NCL_AS(Node, media)->descriptor, NCL_DESCRIPTORS);
    if (ncl_element_is(descriptor, NCL_KIND(NCL_DESCRIPTOR)))
        return last_giving(check, descriptor, id);
    *certain &= !descriptor;
    return own;
}

const char *check_text_given(const NclElement *element, NclValueType type)
{
    if (!ncl_element_is(element, NCL_KIND(NCL_PROPERTY) | NCL_KIND(NCL_DESCRIPTOR_PARAM)))
        return NULL;
    const NclProperty *property = NCL_AS(Property, element);
    return property->parts.count && ncl_properties[property->id].type == type
               ? property->parts.parts[0].text
               : NULL;
}

const NclLinkPlan *check_plan_of(const NclElement *element)
{
    return element->kind == NCL_LINK ? NCL_AS(Link, element)->plan : NULL;
}

NclEndpoint check_through_ports(NclEndpoint endpoint)
{
    while (ncl_element_is(endpoint.interface, NCL_KIND(NCL_PORT)))
        endpoint = ncl_resolve_endpoint(endpoint.interface, NULL);
    return endpoint;
}

static void check_regions(Check *check, const NclDocument *document)
{
    int width, height;
    roda_screen_size_parse(NULL, &width, &height);
    for (const NclElement *each = document->root; each; each = check_following(each))
        if (each->kind == NCL_REGION && !ncl_region_device_class(NCL_AS(Region, each)))
            ncl_region_overflows(NCL_AS(Region, each), (NclBox){0, 0, width, height},
                                 check->diagnostics);
}

static GHashTable *ports_of(const NclElement *body)
{
    GHashTable *ports = g_hash_table_new_full(ncl_name_hash, g_str_equal, g_free, NULL);
    for (const NclElement *child = body ? body->first_child : NULL; child; child = child->next)
        if (child->kind == NCL_PORT && child->id)
            g_hash_table_add(ports, g_strdup(child->id));
    return ports;
}

GHashTable *check_document(Check *check, const char *uri, const char *name)
{
    void *known;
    if (g_hash_table_lookup_extended(check->documents, uri, NULL, &known))
        return known;
    g_autoptr(NclDocument) document = ncl_load_anyway(uri, name, &check->load, check->diagnostics);
    GHashTable *ports = document ? ports_of(ncl_document_body(document)) : NULL;
    g_hash_table_insert(check->documents, g_strdup(uri), ports);
    if (!document)
        return NULL;

    g_ptr_array_add(check->nesting, document->uri);
    g_autoptr(GHashTable) used = check_reach(check, document);
    check_regions(check, document);
    check_focus(check, document);
    check_names(check, document);
    check_contents(check, document, used);
    g_hash_table_remove_all(check->given);
    g_ptr_array_set_size(check->nesting, (int)check->nesting->len - 1);
    return ports;
}
