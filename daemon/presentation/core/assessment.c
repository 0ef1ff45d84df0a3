#include "daemon/presentation/core/assessment.h"

#include "daemon/presentation/core/node.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/properties/layout.h"
#include "daemon/presentation/properties/properties.h"

static char *add_offset(char *value, double offset)
{
    double number;
    bool is_percent = value && ncl_parse_number(value, "%", &number);
    if (!value || offset == 0 ||
        !(is_percent || ncl_parse_number(value, "", &number) ||
          ncl_parse_number(value, "px", &number)))
        return value;
    g_free(value);
    GString *sum = g_string_new(NULL);
    ncl_append_number(sum, number + offset);
    return g_string_free(g_string_append(sum, is_percent ? "%" : ""), FALSE);
}

static char *event_attribute(const Event *event, NclEventAttribute attribute)
{
    if (attribute == NCL_STATE)
        return g_strdup(ncl_keyword_name(ncl_states, event->state));
    if (attribute == NCL_OCCURRENCES)
        return g_strdup_printf("%u", event->occurrences);
    if (attribute != NCL_REPETITIONS)
        return NULL;
    return event->repetitions == NCL_REPEAT_FOR_EVER ? g_strdup("indefinite")
                                                     : g_strdup_printf("%d", event->repetitions);
}

/* `as_pixels` asks for a position or size in pixels, however it was written. */
static char *operand_value(const Link *link, const NclTerm *term, bool as_pixels)
{
    if (term->kind == NCL_TERM_LITERAL)
        return g_strdup(term->text);
    Target target = target_of(link->context, term->endpoint);
    if (term->type == NCL_SELECTION)
        target = target_enter_switches(target);
    target = target_choose(target);
    if (!target.node || !node_is_available(target.node))
        return NULL;
    if (term->attribute != NCL_NODE_PROPERTY) {
        const Event *event = target_event(target, term->type, term->text);
        return event ? add_offset(event_attribute(event, term->attribute), term->offset) : NULL;
    }
    if (!target.property)
        return NULL;

    NclPropertyId id = property_id(target.node, target.property);
    if (as_pixels && id < NCL_GEOMETRY_COUNT && target.node->media) {
        GString *pixels = g_string_new(NULL);
        ncl_append_number(pixels, layout_measure(target.node->media, id, NCL_UNIT_PIXELS).amount +
                                      term->offset);
        return g_string_free(pixels, FALSE);
    }
    char *text = property_text(target.node, target.property);
    return add_offset(text ? text : g_strdup(""), term->offset);
}

static bool comparison_holds(const Link *link, const NclTerm *term, int index)
{
    if (term->end != index + 3)
        return false;
    bool literal_percent = false;
    for (int i = 1; i <= 2; i++)
        literal_percent |= term[i].kind == NCL_TERM_LITERAL && g_str_has_suffix(term[i].text, "%");
    g_autofree char *left = operand_value(link, term + 1, !literal_percent);
    g_autofree char *right = operand_value(link, term + 2, !literal_percent);
    /* As in a rule, what has no value is neither more nor less than anything. */
    bool is_ordering = term->comparator != NCL_EQ && term->comparator != NCL_NE;
    return left && right && (!is_ordering || (*left && *right)) &&
           ncl_compare(left, term->comparator, right);
}

bool statement_holds(const Link *link, int index)
{
    const NclTerm *terms = link->plan->terms;
    const NclTerm *term = &terms[index];
    if (term->kind == NCL_TERM_COMPARISON)
        return comparison_holds(link, term, index);
    bool any = term->kind == NCL_TERM_ANY;
    bool holds = !any;
    for (int i = index + 1; i < term->end && holds != any; i = terms[i].end)
        holds = statement_holds(link, i);
    return holds != term->negated;
}
