#include "daemon/presentation/properties/rules.h"

#include "daemon/presentation/properties/variables.h"

static bool rule_holds(App *app, const NclElement *element)
{
    if (element->kind == NCL_RULE) {
        const NclRule *rule = NCL_AS(Rule, element);
        const char *value = variable_get_by_any_name(app, rule->variable);
        /* A variable with no value is neither more nor less than anything. */
        if (!value && rule->comparator != NCL_EQ && rule->comparator != NCL_NE)
            return false;
        return ncl_compare(value ? value : "", rule->comparator, rule->value);
    }
    bool any = NCL_AS(Compound, element)->any;
    NCL_FOR_EACH_CHILD (child, element)
        if (rule_holds(app, child) == any)
            return any;
    return !any && element->first_child;
}

const NclElement *rules_mapping(const NclElement *port, const NclElement *constituent)
{
    NCL_FOR_EACH_CHILD (mapping, port)
        if (g_strcmp0(NCL_AS(Reference, mapping)->component, constituent->id) == 0)
            return mapping;
    return NULL;
}

static const NclElement *constituent_of(const NclElement *choice)
{
    const NclElement *alternatives = choice->parent;
    bool is_switch = alternatives->kind == NCL_SWITCH;
    const NclElement *constituent =
        ncl_find_near(alternatives, NCL_AS(Reference, choice)->component,
                      is_switch ? NCL_CHILD_NODES : NCL_KIND(NCL_DESCRIPTOR));
    return constituent && (!is_switch || constituent->parent == alternatives) ? constituent : NULL;
}

const NclElement *rules_default(const NclElement *alternatives)
{
    const NclElement *choice = ncl_element_first(
        alternatives, NCL_KIND(NCL_DEFAULT_COMPONENT) | NCL_KIND(NCL_DEFAULT_DESCRIPTOR));
    return choice ? constituent_of(choice) : NULL;
}

const NclElement *rules_choose(App *app, const NclElement *alternatives, const NclElement *port)
{
    NCL_FOR_EACH_CHILD (child, alternatives) {
        const NclElement *rule =
            child->kind == NCL_BIND_RULE
                ? ncl_document_find(child->document, NCL_AS(Reference, child)->rule, NCL_RULES)
                : NULL;
        const NclElement *constituent =
            rule && rule_holds(app, rule) ? constituent_of(child) : NULL;
        if (constituent && (!port || rules_mapping(port, constituent)))
            return constituent;
    }
    return rules_default(alternatives);
}

const NclElement *rules_choose_descriptor(App *app, const NclElement *descriptor)
{
    return ncl_element_is(descriptor, NCL_KIND(NCL_DESCRIPTOR_SWITCH))
               ? rules_choose(app, descriptor, NULL)
               : descriptor;
}
