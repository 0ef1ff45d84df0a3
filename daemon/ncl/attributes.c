#include "daemon/ncl/attributes.h"

#include <libxml/tree.h>
#include <string.h>

#include "daemon/ncl/deviations.h"
#include "daemon/ncl/grammar.h"

/* More than any element of the grammar has. */
#define MAX_RULES 32

typedef struct {
    const xmlChar *name, *prefix, *uri, *value, *end;
} SaxAttribute;

typedef struct {
    int count;
    const NclAttributeRule *rules[MAX_RULES];
    NclAttribute attributes[MAX_RULES];
    size_t lengths[MAX_RULES];
} Known;

static void report_unknown(const NclTag *tag, const char *name, NclDiagnostics *diagnostics)
{
    const NclElementRule *grammar = &ncl_grammar[tag->kind];
    bool is_property = (tag->kind == NCL_MEDIA || tag->kind == NCL_DESCRIPTOR) &&
                       ncl_property_lookup(name) != NCL_PROP_CUSTOM;
    const char *advice = !is_property             ? ""
                         : tag->kind == NCL_MEDIA ? "; write it as a <property>"
                                                  : "; write it as a <descriptorParam>";
    NclDiagnostic *diagnostic =
        ncl_report_tag(diagnostics, tag, "unknown attribute \"%s\" of <%s> is ignored%s", name,
                       grammar->name, advice);
    NclSpeller speller = ncl_speller_begin(diagnostics, diagnostic, name);
    for (const NclAttributeRule *rule = grammar->attributes; rule->name; rule++)
        if (!(rule->flags & NCL_OLD_NAME) && !is_property)
            ncl_speller_offer(&speller, rule->name);
}

static bool is_in_profile(const NclTag *tag, NclRuleFlags flags, const char *what, const char *name,
                          NclDiagnostics *diagnostics)
{
    NclProfile profile = tag->document->options.profile;
    if (!(flags & NCL_ENHANCED) || profile == NCL_PROFILE_ENHANCED)
        return true;
    ncl_report_tag(diagnostics, tag, "the %s profile lacks the %s \"%s\", so it is ignored",
                   ncl_keyword_name(ncl_profiles, profile), what, name);
    return false;
}

static void collect_known(const NclTag *tag, Known *known, NclDiagnostics *diagnostics)
{
    const SaxAttribute *attributes = (const SaxAttribute *)tag->attributes;
    known->count = 0;
    for (int i = 0; i < tag->attribute_count && known->count < MAX_RULES; i++) {
        const char *name = (const char *)attributes[i].name;
        if (attributes[i].prefix) /* another vocabulary's, such as xsi:schemaLocation */
            continue;
        const NclAttributeRule *rule = ncl_grammar[tag->kind].attributes;
        while (rule->name && (*rule->name != *name || !g_str_equal(rule->name, name)))
            rule++;
        if (!rule->name) {
            report_unknown(tag, name, diagnostics);
            continue;
        }
        if (!is_in_profile(tag, rule->flags, "attribute", name, diagnostics))
            continue;
        tag->document->has_2006_markup |= (rule->flags & NCL_FROM_2006) != 0;

        const char *value = (const char *)attributes[i].value;
        const char *end = (const char *)attributes[i].end;
        while (value < end && g_ascii_isspace(*value))
            value++;
        while (value < end && g_ascii_isspace(end[-1]))
            end--;
        known->rules[known->count] = rule;
        known->attributes[known->count] = (NclAttribute){rule->name, value};
        known->lengths[known->count++] = end - value;
    }
}

static bool read_field(NclElement *element, const NclAttributeRule *rule, const char *text,
                       NclDiagnostics *diagnostics)
{
    if (!rule->reader || !rule->reader->read)
        return true;
    void *field = (char *)element + rule->offset;
    if (rule->reader->read(text, rule, field)) {
        if (rule->reader == &ncl_read_moment || rule->reader == &ncl_read_duration)
            ncl_check_time_unit(element, rule->name, text, diagnostics);
        if (rule->reader == &ncl_read_offset || rule->reader == &ncl_read_extent)
            ncl_check_percentage(element, rule->name, *(NclLength *)field, diagnostics);
        return rule->reader != &ncl_read_text || *(const char **)field;
    }

    g_autofree char *choices = rule->keywords ? ncl_keywords_describe(rule->keywords) : NULL;
    NclDiagnostic *diagnostic =
        ncl_report(diagnostics, NCL_DEFECT, element, "%s=\"%s\" is ignored: expected %s",
                   rule->name, text, choices ? choices : rule->reader->expected);
    NclSpeller speller = ncl_speller_begin(diagnostics, diagnostic, text);
    for (const NclKeyword *keyword = rule->keywords; keyword && keyword->word; keyword++)
        ncl_speller_offer(&speller, keyword->word);
    return false;
}

/* An old spelling reads into the same field as the name that it stands for. */
static bool is_given(const Known *known, const NclAttributeRule *rule)
{
    for (int i = 0; i < known->count; i++)
        if (known->rules[i] && known->rules[i]->offset == rule->offset)
            return true;
    return false;
}

static bool has_required(const NclElement *element, const Known *known, NclDiagnostics *diagnostics)
{
    bool usable = true;
    for (const NclAttributeRule *rule = ncl_grammar[element->kind].attributes; rule->name; rule++) {
        if (!(rule->flags & (NCL_REQUIRED | NCL_EXPECTED)) || is_given(known, rule))
            continue;
        bool required = rule->flags & NCL_REQUIRED;
        ncl_report(diagnostics, required ? NCL_DEFECT : NCL_VIOLATION, element,
                   "<%s> needs the attribute \"%s\"%s", ncl_element_name(element), rule->name,
                   required ? " and is ignored" : "");
        usable &= !required;
    }
    return usable;
}

static bool add_implicit_param(NclElement *descriptor, const NclAttribute *attribute)
{
    NclElement *element = ncl_element_new(NCL_DESCRIPTOR_PARAM, NULL, NULL, 0);
    if (!element)
        return false;
    element->implicit = true;
    element->line = descriptor->line;
    element->offset = descriptor->offset;
    element->document = descriptor->document;
    NCL_AS(Param, element)->name = attribute->name;
    NCL_AS(Param, element)->value = attribute->value;
    ncl_element_append(descriptor, element);
    return true;
}

bool ncl_read_tag(const NclTag *tag, NclDiagnostics *diagnostics, NclElement **result)
{
    const NclElementRule *grammar = &ncl_grammar[tag->kind];
    if (!is_in_profile(tag, grammar->flags, "element", grammar->name, diagnostics))
        return true;
    Known known;
    collect_known(tag, &known, diagnostics);
    g_autoptr(NclElement) element =
        ncl_element_new(tag->kind, known.attributes, known.lengths, known.count);
    if (!element)
        return false;
    element->document = tag->document;
    element->line = tag->line;
    element->offset = tag->offset;

    const NclAttribute *attributes = ncl_element_attributes(element);
    for (int i = 0; i < known.count; i++) {
        if (known.rules[i]->reader == &ncl_read_as_param && *attributes[i].value &&
            !add_implicit_param(element, &attributes[i]))
            return false;
        if (!read_field(element, known.rules[i], attributes[i].value, diagnostics))
            known.rules[i] = NULL;
    }
    if (element->id && xmlValidateNCName((const xmlChar *)element->id, 0) != 0)
        ncl_report(diagnostics, NCL_VIOLATION, element,
                   "the id \"%s\" is not an XML name: a letter or \"_\", then letters, digits, "
                   "\".\", \"-\" and \"_\"",
                   element->id);
    if (has_required(element, &known, diagnostics))
        *result = g_steal_pointer(&element);
    return true;
}
