/* Focus indices: moves that lead nowhere, and objects that start together with the same index. */
#include "tools/check/check.h"

#include <string.h>

#include "daemon/ncl/names.h"

static GHashTable *index_table_new(void)
{
    return g_hash_table_new_full(ncl_name_hash, g_str_equal, g_free, NULL);
}

/* Indices compare as numbers where they can. The 2006 dialect writes "#3" and "alias#3". */
static char *index_key(const char *text)
{
    const char *hash = strrchr(text, '#');
    GString *key = g_string_new(hash ? hash + 1 : text);
    double number;
    if (ncl_parse_number(key->str, "", &number))
        ncl_append_number(g_string_truncate(key, 0), number);
    return g_string_free(key, FALSE);
}

/* The text that an element gives one of the properties from `first` to `last`, or NULL. */
static const char *text_given(const NclElement *element, NclPropertyId first, NclPropertyId last)
{
    const char *text = check_text_given(element, NCL_TYPE_TEXT);
    NclPropertyId id = text ? NCL_AS(Property, element)->id : NCL_PROP_CUSTOM;
    return id >= first && id <= last ? text : NULL;
}

/* Adds the indices that a link sets. False if one of them is known only when it runs. */
static bool add_assigned(GHashTable *indices, const NclLinkPlan *plan, bool *assigns)
{
    for (const NclStep *step = plan->steps; step < plan->steps + plan->step_count; step++) {
        const char *property = check_through_ports(step->target).property;
        if (!step->value || g_strcmp0(property, ncl_properties[NCL_PROP_FOCUS_INDEX].name) != 0)
            continue;
        *assigns = true;
        if (step->source.node)
            return false;
        g_hash_table_add(indices, index_key(step->value));
    }
    return true;
}

static void check_move(Check *check, const NclElement *element, GHashTable *indices)
{
    const char *text = text_given(element, NCL_PROP_MOVE_LEFT, NCL_PROP_MOVE_DOWN);
    g_autofree char *key = text ? index_key(text) : NULL;
    if (!key || g_hash_table_contains(indices, key))
        return;
    NclSpeller speller = check_warn(check, element, text, "%s=\"%s\" names no focusIndex",
                                    NCL_AS(Param, element)->name, text);
    /* One number is as near as another, so only names get a suggestion. */
    for (const NclElement *each = g_ascii_isdigit(*key) ? NULL : element->document->root;
         each && speller.diagnostic; each = check_following(each))
        ncl_speller_offer(&speller, text_given(each, NCL_PROP_FOCUS_INDEX, NCL_PROP_FOCUS_INDEX));
}

/* Adds an object to those that start together, by its index. */
static void check_rival(Check *check, GHashTable **rivals, const NclElement *media)
{
    if (!ncl_element_is(media, NCL_KIND(NCL_MEDIA)) || NCL_AS(Node, media)->refer)
        return;
    bool certain = true;
    const NclProperty *index = check_written_property(check, media, NCL_PROP_FOCUS_INDEX, &certain);
    const char *text = index ? index->parts.parts[0].text : NULL;
    const NclProperty *visible =
        text ? check_written_property(check, media, NCL_PROP_VISIBLE, &certain) : NULL;
    if (!text || !certain || (visible && !visible->parts.parts[0].keyword))
        return;
    *rivals = *rivals ? *rivals : index_table_new();
    g_autofree char *key = index_key(text);
    const NclElement *first = g_hash_table_lookup(*rivals, key);
    if (!first)
        g_hash_table_insert(*rivals, g_steal_pointer(&key), (void *)media);
    else if (first != media)
        check_warn(check, media, media->id,
                   "\"%s\" starts with \"%s\" and has the same focusIndex, %s, so only one of them "
                   "can get the focus",
                   media->id, first->id, text);
}

static void check_rivals(Check *check, const NclElement *element)
{
    g_autoptr(GHashTable) rivals = NULL;
    /* Not a context's ports, which may be different ways in. */
    for (const NclElement *port = element->kind == NCL_BODY ? element->first_child : NULL; port;
         port = port->next)
        if (port->kind == NCL_PORT && !NCL_AS(Reference, port)->interface)
            check_rival(check, &rivals, ncl_resolve_endpoint(port, NULL).node);
    const NclLinkPlan *plan = check_plan_of(element);
    for (int i = 0; plan && i < plan->step_count; i++) {
        const NclStep *step = &plan->steps[i];
        if (step->type == NCL_PRESENTATION && step->action == NCL_START && !step->delay &&
            !NCL_AS(Reference, step->bind)->descriptor)
            check_rival(check, &rivals, step->target.node);
    }
}

void check_focus(Check *check, const NclDocument *document)
{
    g_autoptr(GHashTable) indices = index_table_new();
    bool assigns = false;
    /* A base cannot know the indices of the documents that will import it. */
    if (!ncl_element_first(ncl_document_body(document), NCL_CHILD_NODES))
        return;
    for (const NclElement *each = document->root; each; each = check_following(each)) {
        const char *index = text_given(each, NCL_PROP_FOCUS_INDEX, NCL_PROP_FOCUS_INDEX);
        const NclLinkPlan *plan = check_plan_of(each);
        if (index)
            g_hash_table_add(indices, index_key(index));
        if (plan && !add_assigned(indices, plan, &assigns))
            return;
    }
    for (const NclElement *each = document->root; each; each = check_following(each)) {
        check_move(check, each, indices);
        if (!assigns && each->document == document)
            check_rivals(check, each);
    }
}
