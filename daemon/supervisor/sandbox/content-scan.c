#include "daemon/supervisor/sandbox/content-scan.h"

#include "daemon/ncl/files.h"

typedef struct {
    const Registry *registry;
    ScanScope scope;
    /* `player` is NULL for a style sheet, which any may be given. */
    void (*visit)(void *data, const PlayerInfo *player, const NclElement *element,
                  const char *reference);
    void *data;
} Walk;

static const NclProperty *as_property(const NclElement *element)
{
    bool is_one = ncl_element_is(element, NCL_KIND(NCL_PROPERTY) | NCL_KIND(NCL_DESCRIPTOR_PARAM));
    return is_one && NCL_AS(Property, element)->param.value ? NCL_AS(Property, element) : NULL;
}

static const char *own_value(const NclElement *holder, NclPropertyId id)
{
    for (const NclElement *each = holder; each; each = ncl_element_following(each, holder))
        if (as_property(each) && as_property(each)->id == id)
            return as_property(each)->param.value;
    return NULL;
}

/* A guess that ignores switches and links. Content that it misses gets a process of its own. */
static const char *initial_value(const NclElement *media, NclPropertyId id)
{
    const char *value = own_value(media, id), *descriptor = NCL_AS(Node, media)->descriptor;
    if (value || !descriptor)
        return value;
    return own_value(ncl_document_find(media->document, descriptor, NCL_KIND(NCL_DESCRIPTOR)), id);
}

static bool is_reuse(const NclElement *element)
{
    return as_property(element) && as_property(element)->id == NCL_PROP_REUSE_PLAYER;
}

static bool exposes_style(const NclElement *element)
{
    if (ncl_element_is(element, NCL_KIND(NCL_BIND) | NCL_KIND(NCL_PORT) | NCL_KIND(NCL_MAPPING)))
        return g_strcmp0(NCL_AS(Reference, element)->interface, "style") == 0;
    return element->kind == NCL_PROPERTY && NCL_AS(Property, element)->id == NCL_PROP_STYLE;
}

static bool has_any(const NclDocument *document, bool (*is_one)(const NclElement *element))
{
    for (const NclElement *each = document->root; each;
         each = ncl_element_following(each, document->root)) {
        const NclDocument *imported =
            ncl_element_is(each, NCL_IMPORTS) ? NCL_AS(Import, each)->imported : NULL;
        if (is_one(each) || (imported && has_any(imported, is_one)))
            return true;
    }
    return false;
}

static bool is_in_scope(const Walk *walk, const NclElement *element, const char *reference)
{
    if (walk->scope == SCAN_ABSOLUTE)
        return *reference == '/' || g_str_has_prefix(reference, "file:");
    return walk->scope == SCAN_ALL ||
           (element->kind == NCL_MEDIA &&
            g_strcmp0(initial_value(element, NCL_PROP_REUSE_PLAYER), "true") == 0);
}

static void visit_reference(const Walk *walk, const NclElement *element, const char *reference)
{
    g_autofree char *uri = reference && is_in_scope(walk, element, reference)
                               ? ncl_uri_resolve(element->document, reference, NULL)
                               : NULL;
    if (!uri)
        return;
    bool is_media = element->kind == NCL_MEDIA;
    const PlayerInfo *player =
        registry_choose(walk->registry, uri, is_media ? NCL_AS(Node, element)->type : NULL,
                        is_media ? initial_value(element, NCL_PROP_PLAYER) : NULL);
    if (!is_media && as_property(element)->id == NCL_PROP_STYLE)
        walk->visit(walk->data, NULL, element, reference);
    else if (player)
        walk->visit(walk->data, player, element, reference);
}

static void walk_document(const Walk *walk, const NclDocument *document)
{
    for (const NclElement *each = document->root; each;
         each = ncl_element_following(each, document->root)) {
        const NclProperty *property = as_property(each);
        if (each->kind == NCL_MEDIA && NCL_AS(Node, each)->content != NCL_CONTENT_DOCUMENT)
            visit_reference(walk, each, NCL_AS(Node, each)->src);
        else if (property && ncl_properties[property->id].type == NCL_TYPE_URI)
            visit_reference(walk, each, property->param.value);
        else if (ncl_element_is(each, NCL_IMPORTS) && NCL_AS(Import, each)->imported)
            walk_document(walk, NCL_AS(Import, each)->imported);
    }
}

typedef struct {
    const PlayerInfo *player;
    NclDiagnostics *unheard;
    void (*found)(void *data, const char *uri);
    void *data;
} Search;

static void visit_content(void *data, const PlayerInfo *player, const NclElement *element,
                          const char *reference)
{
    const Search *search = data;
    bool is_wanted =
        player ? player == search->player : search->player->rights.reads != READS_CONTENT;
    g_autofree char *uri = is_wanted ? ncl_locate(element, reference, search->unheard, NULL) : NULL;
    if (uri && g_str_has_prefix(uri, "file:"))
        search->found(search->data, uri);
}

void scan_content(const PlayerInfo *player, const NclDocument *document, ScanScope scope,
                  void (*found)(void *data, const char *uri), void *data)
{
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 0);
    Search search = {player, unheard, found, data};
    /* Few documents reuse a player, and this is quicker than asking each object. */
    if (player->registry && (scope != SCAN_REUSING || has_any(document, is_reuse)))
        walk_document(&(Walk){player->registry, scope, visit_content, &search}, document);
}

bool scan_finds_settable_style(const NclDocument *document)
{
    return has_any(document, exposes_style);
}

static void visit_writer(void *found, const PlayerInfo *player, const NclElement *element,
                         const char *reference)
{
    *(bool *)found |= player && player->is_imperative && !player->rights.only_reads_store;
}

bool scan_finds_writer(const Registry *registry, const NclDocument *document)
{
    bool found = false;
    if (registry)
        walk_document(&(Walk){registry, SCAN_ALL, visit_writer, &found}, document);
    return found;
}
