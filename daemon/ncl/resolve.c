#include "daemon/ncl/resolve.h"

#include <string.h>

#include "daemon/ncl/bounds.h"
#include "daemon/ncl/connector.h"
#include "daemon/ncl/deviations.h"
#include "daemon/ncl/link-plan.h"
#include "protocol/transition-names.h"

static const struct {
    const char *type;
    NclContent content;
} special_types[] = {
    {"application/x-ginga-settings", NCL_CONTENT_SETTINGS},
    {"application/x-ncl-settings", NCL_CONTENT_SETTINGS},
    {"settings", NCL_CONTENT_SETTINGS},
    {"application/x-ginga-time", NCL_CONTENT_CLOCK},
    {"application/x-ncl-time", NCL_CONTENT_CLOCK},
    {"application/x-ginga-ncl", NCL_CONTENT_DOCUMENT},
    {"application/x-ncl-ncl", NCL_CONTENT_DOCUMENT},
};

static void classify_media(NclElement *element, NclDiagnostics *diagnostics)
{
    NclNode *media = NCL_AS(Node, element);
    const char *src = media->src;
    if ((src && g_str_has_prefix(src, "isdtv-ts:")) ||
        (media->type && g_ascii_strcasecmp(media->type, "application/x-NCLua") == 0))
        media->base.document->has_2006_markup = true;

    media->content = src ? NCL_CONTENT_PLAYED : NCL_CONTENT_NONE;
    size_t length = src ? strlen(src) : 0;
    if (length > 4 && g_ascii_strcasecmp(src + length - 4, ".ncl") == 0)
        media->content = NCL_CONTENT_DOCUMENT;
    for (size_t i = 0; media->type && i < G_N_ELEMENTS(special_types); i++)
        if (g_ascii_strcasecmp(media->type, special_types[i].type) == 0 &&
            (src || special_types[i].content != NCL_CONTENT_DOCUMENT))
            media->content = special_types[i].content;
    if (src && g_str_has_prefix(src, "ncl-mirror:"))
        media->content = NCL_CONTENT_MIRROR;
    ncl_check_media(media, diagnostics);
}

static void resolve_node(NclElement *element, NclDiagnostics *diagnostics)
{
    const NclNode *node = NCL_AS(Node, element);
    ncl_resolve_reference(element, node->descriptor, NCL_DESCRIPTORS, diagnostics);
    if (node->content == NCL_CONTENT_MIRROR)
        ncl_resolve_reference(element, ncl_mirror_source(node), NCL_KIND(NCL_MEDIA), diagnostics);

    NclKinds kinds =
        NCL_KIND(element->kind) | (element->kind == NCL_CONTEXT ? NCL_KIND(NCL_BODY) : 0);
    const NclElement *referred = ncl_resolve_reference(element, node->refer, kinds, diagnostics);
    if (referred && NCL_AS(Node, referred)->refer)
        ncl_report(diagnostics, NCL_VIOLATION, element,
                   "\"%s\" cannot be reused, because it is itself a reuse%s", node->refer,
                   ncl_node_definition(element) == element ? " that never reaches a definition"
                                                           : "");
    if (referred &&
        (node->src || node->descriptor || (element->kind != NCL_MEDIA && element->first_child)))
        ncl_report(diagnostics, NCL_WARNING, element, "\"%s\" reuses \"%s\", so its own %s ignored",
                   element->id, node->refer,
                   element->kind == NCL_MEDIA ? "src and descriptor are" : "children are");
}

static void resolve_transition_list(const NclElement *element, const char *list,
                                    NclDiagnostics *diagnostics)
{
    g_auto(GStrv) ids = g_strsplit(list, ";", -1);
    for (char **id = ids; *id; id++)
        if (*g_strstrip(*id))
            ncl_resolve_reference(element, *id, NCL_KIND(NCL_TRANSITION), diagnostics);
}

static void resolve_property(NclElement *element, NclDiagnostics *diagnostics)
{
    NclProperty *property = NCL_AS(Property, element);
    const char *name = property->param.name;
    const char *value = property->param.value;
    bool is_variable = ncl_node_is_settings(element->parent);
    property->id = is_variable ? NCL_PROP_CUSTOM : ncl_property_lookup(name);
    if (is_variable)
        ncl_check_variable_name(element, diagnostics);
    else if (property->id == NCL_PROP_CUSTOM)
        ncl_check_custom_name(element, diagnostics);
    if (!value || (!*value && property->id != NCL_PROP_CUSTOM))
        return;

    bool names_transitions =
        property->id == NCL_PROP_TRANS_IN || property->id == NCL_PROP_TRANS_OUT;
    NclProfile profile = element->document->options.profile;
    if (names_transitions && profile != NCL_PROFILE_ENHANCED) {
        ncl_report(diagnostics, NCL_VIOLATION, element,
                   "the %s profile lacks the property \"%s\", so it is ignored",
                   ncl_keyword_name(ncl_profiles, profile), name);
    } else if (!ncl_property_parse(property->id, value, ncl_document_edition(element->document),
                                   &property->parts)) {
        ncl_report_bad_value(element, property->id, value, NCL_DEFECT, diagnostics);
    } else if (names_transitions && property->parts.parts[0].text) {
        resolve_transition_list(element, value, diagnostics);
    } else {
        ncl_check_property_value(property, diagnostics);
    }
}

static void resolve_alternative(NclElement *element, NclDiagnostics *diagnostics)
{
    const NclReference *reference = NCL_AS(Reference, element);
    NclKinds kinds =
        element->parent->kind == NCL_SWITCH ? NCL_CHILD_NODES : NCL_KIND(NCL_DESCRIPTOR);
    const NclElement *found = ncl_find_near(element->parent, reference->component, kinds);
    if (!found)
        ncl_report_dangling(element, reference->component, kinds, "constituent", diagnostics);
    else if (found->parent != element->parent)
        ncl_report(diagnostics, NCL_DEFECT, element, "\"%s\" is not a child of this <%s>",
                   reference->component, ncl_element_name(element->parent));
    ncl_resolve_reference(element, reference->rule, NCL_RULES, diagnostics);
}

static void resolve_transition(NclElement *element, NclDiagnostics *diagnostics)
{
    NclTransition *transition = NCL_AS(Transition, element);
    bool has_type = roda_transition_lookup(transition->type, NULL);
    if (!roda_transition_lookup(transition->type, transition->subtype)) {
        const char *written = has_type ? transition->subtype : transition->type;
        NclDiagnostic *diagnostic =
            ncl_report(diagnostics, NCL_WARNING, element,
                       has_type ? "the subtype \"%s\" is not supported, so the default is used"
                                : "the transition type \"%s\" is not supported and is ignored",
                       written);
        NclSpeller speller = ncl_speller_begin(diagnostics, diagnostic, written);
        for (const RodaTransitionName *name = roda_transition_names; name->type; name++)
            if (!has_type || g_ascii_strcasecmp(name->type, transition->type) == 0)
                ncl_speller_offer(&speller, has_type ? name->subtype : name->type);
        transition->subtype = NULL;
    }
    if (transition->end_progress < transition->start_progress) {
        ncl_report(diagnostics, NCL_VIOLATION, element, "endProgress is less than startProgress");
        transition->end_progress = transition->start_progress;
    }
}

static void resolve_area(NclElement *element, NclDiagnostics *diagnostics)
{
    const NclArea *area = NCL_AS(Area, element);
    bool is_clock =
        NCL_AS(Node, ncl_node_definition(element->parent))->content == NCL_CONTENT_CLOCK;
    const NclPoint *point = area->begin.unit ? &area->begin : &area->end;
    if (point->unit && (point->unit == NCL_POINT_CLOCK) != is_clock)
        ncl_report(diagnostics, NCL_VIOLATION, element, "the area \"%s\" never occurs: %s",
                   element->id,
                   is_clock ? "the time node takes dates, such as 2030:12:31:23:59:00"
                            : "only the time node takes dates");
    if (area->end.unit && area->begin.unit == area->end.unit &&
        area->end.amount < area->begin.amount)
        ncl_report(diagnostics, NCL_WARNING, element,
                   "the area \"%s\" ends before it begins, so it never occurs", element->id);
}

static void resolve_import(NclElement *element, NclDiagnostics *diagnostics)
{
    const NclImport *import = NCL_AS(Import, element);
    const NclElement *host =
        ncl_resolve_reference(element, import->region, NCL_KIND(NCL_REGION), diagnostics);
    if (host && host->document != element->document)
        ncl_report(diagnostics, NCL_VIOLATION, element,
                   "the region \"%s\" is ignored: it must be one of this document's own",
                   import->region);
    if (import->base_id && import->imported && import->imported->root &&
        !ncl_find_near(import->imported->root, import->base_id, ~(NclKinds)0))
        ncl_report(diagnostics, NCL_DEFECT, element, "\"%s\" has no base \"%s\"", import->uri,
                   import->base_id);
}

static void resolve_descriptor(NclElement *element, NclDiagnostics *diagnostics)
{
    ncl_resolve_reference(element, NCL_AS(Descriptor, element)->region, NCL_KIND(NCL_REGION),
                          diagnostics);
    /* They are searched for each property of each object that uses the descriptor. */
    int count = 0;
    NCL_FOR_EACH_CHILD (child, element)
        count++;
    if (count > NCL_MAX_DESCRIPTOR_PARAMS)
        ncl_report(diagnostics, NCL_ERROR, element,
                   "the descriptor passes the limit of %d parameters", NCL_MAX_DESCRIPTOR_PARAMS);
}

static void resolve_port(NclElement *element, NclDiagnostics *diagnostics)
{
    ncl_resolve_endpoint(element, diagnostics);
}

static void resolve_link(NclElement *element, NclDiagnostics *diagnostics)
{
    NclLink *link = NCL_AS(Link, element);
    g_free(link->plan);
    link->plan = ncl_plan_link(link, diagnostics);
}

typedef void (*Resolver)(NclElement *element, NclDiagnostics *diagnostics);

/* What other elements depend on, wherever they stand, is typed in a pass of its own. */
static const Resolver first_pass[NCL_KIND_COUNT] = {
    [NCL_MEDIA] = classify_media,
    [NCL_CAUSAL_CONNECTOR] = ncl_resolve_connector,
};

static const Resolver second_pass[NCL_KIND_COUNT] = {
    [NCL_IMPORT_BASE] = resolve_import,
    [NCL_TRANSITION] = resolve_transition,
    [NCL_DESCRIPTOR] = resolve_descriptor,
    [NCL_DESCRIPTOR_PARAM] = resolve_property,
    [NCL_DEFAULT_DESCRIPTOR] = resolve_alternative,
    [NCL_BIND_RULE] = resolve_alternative,
    [NCL_CONTEXT] = resolve_node,
    [NCL_PORT] = resolve_port,
    [NCL_MEDIA] = resolve_node,
    [NCL_AREA] = resolve_area,
    [NCL_PROPERTY] = resolve_property,
    [NCL_SWITCH] = resolve_node,
    [NCL_MAPPING] = resolve_port,
    [NCL_DEFAULT_COMPONENT] = resolve_alternative,
    [NCL_LINK] = resolve_link,
};

static void run_pass(const Resolver *pass, NclElement *subtree, NclDiagnostics *diagnostics)
{
    for (NclElement *each = subtree; each; each = ncl_element_following(each, subtree)) {
        if (ncl_element_is(each, NCL_IMPORTS) && NCL_AS(Import, each)->imported)
            run_pass(pass, NCL_AS(Import, each)->imported->root, diagnostics);
        if (pass[each->kind])
            pass[each->kind](each, diagnostics);
    }
}

void ncl_resolve(NclElement *subtree, NclDiagnostics *diagnostics)
{
    run_pass(first_pass, subtree, diagnostics);
    run_pass(second_pass, subtree, diagnostics);
}
