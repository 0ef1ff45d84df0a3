/* Names that match nothing: variables that rules read, and parameters that links give. */
#include "tools/check/check.h"

#include <string.h>

#include "daemon/ncl/names.h"
#include "daemon/ncl/variables.h"

/* Of the groups that the receiver fills (H.761 table 7-6, ABNT NBR 15606-2 table 12). */
static const char *const standard_variables[] = {
    "system.language",
    "system.caption",
    "system.subtitle",
    "system.returnBitRate",
    "system.screenSize",
    "system.screenGraphicSize",
    "system.audioType",
    "system.devNumber",
    "system.classType",
    "system.info",
    "system.classNumber",
    "system.CPU",
    "system.memory",
    "system.operatingSystem",
    "system.luaVersion",
    "system.ncl.version",
    "system.GingaNCL.version",
    "system.javaConfiguration",
    "system.javaProfile",
    "system.GingaJ.version",
    "user.age",
    "user.location",
    "user.genre",
    "default.focusBorderColor",
    "default.selBorderColor",
    "default.focusBorderWidth",
    "default.focusBorderTransparency",
    NULL,
};

static const char *variable_declared(const NclElement *element)
{
    return element->kind == NCL_PROPERTY && ncl_node_is_settings(element->parent)
               ? NCL_AS(Param, element)->name
               : NULL;
}

/* The other groups are filled by broadcasts and by other applications. */
static bool is_known(const char *name, GHashTable *declared)
{
    g_autofree char *canonical = ncl_variable_canonical(name);
    g_autofree char *stem = g_strndup(canonical, strcspn(canonical, "("));
    NclVariableGroup group = ncl_variable_group(canonical);
    return g_hash_table_contains(declared, canonical) ||
           g_strv_contains(standard_variables, stem) ||
           (group != NCL_GROUP_NONE && group != NCL_GROUP_SYSTEM && group != NCL_GROUP_USER &&
            group != NCL_GROUP_DEFAULT);
}

static void check_rule(Check *check, const NclElement *rule, const NclDocument *document,
                       GHashTable *declared)
{
    const char *name = NCL_AS(Rule, rule)->variable;
    if (is_known(name, declared))
        return;
    g_hash_table_add(declared, ncl_variable_canonical(name)); /* once is enough */
    NclSpeller speller =
        check_warn(check, rule, name, "nothing declares or sets the variable \"%s\"", name);
    for (const NclElement *each = document->root; each && speller.diagnostic;
         each = check_following(each))
        ncl_speller_offer(&speller, variable_declared(each));
    for (const char *const *standard = standard_variables; *standard; standard++)
        ncl_speller_offer(&speller, *standard);
}

static void check_rules(Check *check, const NclDocument *document)
{
    g_autoptr(GHashTable) declared =
        g_hash_table_new_full(ncl_name_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) bound = g_hash_table_new(NULL, NULL);
    for (const NclElement *each = document->root; each; each = check_following(each)) {
        const NclLinkPlan *plan = check_plan_of(each);
        if (variable_declared(each))
            g_hash_table_add(declared, ncl_variable_canonical(variable_declared(each)));
        for (int i = 0; plan && i < plan->step_count; i++)
            if (plan->steps[i].target.property && ncl_node_is_settings(plan->steps[i].target.node))
                g_hash_table_add(declared, ncl_variable_canonical(plan->steps[i].target.property));
        if (each->kind == NCL_BIND_RULE && each->document == document)
            g_hash_table_add(bound,
                             ncl_document_find(document, NCL_AS(Reference, each)->rule, NCL_RULES));
    }
    /* An imported base may hold rules for other documents too. */
    for (const NclElement *each = document->root; each; each = check_following(each)) {
        bool matters = each->document == document;
        for (const NclElement *rule = each; !matters && ncl_element_is(rule, NCL_RULES);
             rule = rule->parent)
            matters = g_hash_table_contains(bound, rule);
        if (each->kind == NCL_RULE && matters)
            check_rule(check, each, document, declared);
    }
}

/* Calls `visit` with each name that a part of a connector declares or uses as a parameter. */
static void for_each_parameter(const NclElement *part, void (*visit)(void *, const char *),
                               void *data)
{
    const NclAttribute *attributes = ncl_element_attributes(part);
    if (part->kind == NCL_CONNECTOR_PARAM)
        visit(data, NCL_AS(Param, part)->name);
    for (int i = 0; i < part->attribute_count; i++)
        if (*attributes[i].value == '$')
            visit(data, attributes[i].value + 1);
}

static void add_name(void *names, const char *name)
{
    g_hash_table_add(names, (char *)name);
}

static void offer_name(void *speller, const char *name)
{
    ncl_speller_offer(speller, name);
}

/* `known` has the parameters of each connector that was looked at. */
static void check_parameter(Check *check, const NclElement *param, GHashTable *known)
{
    const NclLink *link = NCL_AS(Link, ncl_element_ancestor(param, NCL_KIND(NCL_LINK)));
    const NclElement *connector =
        ncl_document_find(param->document, link->connector, NCL_KIND(NCL_CAUSAL_CONNECTOR));
    if (!connector)
        return;
    GHashTable *names = g_hash_table_lookup(known, connector);
    if (!names) {
        g_hash_table_insert(known, (void *)connector, names = ncl_name_table_new());
        for (const NclElement *each = connector; each;
             each = ncl_element_following(each, connector))
            for_each_parameter(each, add_name, names);
    }
    const char *name = NCL_AS(Param, param)->name;
    if (g_hash_table_contains(names, name))
        return;
    NclSpeller speller = check_warn(
        check, param, name, "the connector \"%s\" has no parameter \"%s\"", connector->id, name);
    for (const NclElement *each = connector; each && speller.diagnostic;
         each = ncl_element_following(each, connector)) {
        ncl_speller_offer(&speller, NULL);
        for_each_parameter(each, offer_name, &speller);
    }
}

void check_names(Check *check, const NclDocument *document)
{
    /* A base cannot know the variables of the documents that will import it. */
    if (!ncl_element_first(ncl_document_body(document), NCL_CHILD_NODES))
        return;
    check_rules(check, document);
    g_autoptr(GHashTable) known =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_hash_table_unref);
    for (const NclElement *each = document->root; each; each = check_following(each))
        if (ncl_element_is(each, NCL_KIND(NCL_LINK_PARAM) | NCL_KIND(NCL_BIND_PARAM)) &&
            each->document == document)
            check_parameter(check, each, known);
}
