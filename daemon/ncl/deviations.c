#include "daemon/ncl/deviations.h"

#include "daemon/ncl/variables.h"

static const struct {
    const char *written;
    const char *meant;
} misspelt_types[] = {
    {"video/mpg", "video/mpeg"},
    {"audio/mpg", "audio/mpeg"},
    {"image/jpg", "image/jpeg"},
};

static void suggest(NclDiagnostic *diagnostic, const char *written, const char *meant)
{
    if (!diagnostic)
        return;
    diagnostic->culprit = g_strdup(written);
    diagnostic->suggestion = g_strdup(meant);
}

void ncl_check_time_unit(const NclElement *element, const char *name, const char *text,
                         NclDiagnostics *diagnostics)
{
    double seconds;
    if (ncl_parse_number(text, "", &seconds) && seconds > 0)
        ncl_report(diagnostics, NCL_WARNING, element,
                   "%s=\"%s\" has no unit and is read as seconds", name, text);
}

void ncl_check_percentage(const NclElement *element, const char *name, NclLength length,
                          NclDiagnostics *diagnostics)
{
    if (length.unit == NCL_UNIT_PERCENT && length.amount > 100)
        ncl_report(diagnostics, NCL_WARNING, element,
                   "\"%s\" is above 100%%, which other receivers may refuse", name);
}

void ncl_check_media(const NclNode *media, NclDiagnostics *diagnostics)
{
    const NclElement *element = &media->base;
    for (size_t i = 0; media->type && i < G_N_ELEMENTS(misspelt_types); i++)
        if (g_ascii_strcasecmp(media->type, misspelt_types[i].written) == 0)
            suggest(ncl_report(diagnostics, NCL_WARNING, element, "\"%s\" is not a media type",
                               media->type),
                    media->type, misspelt_types[i].meant);

    if (media->content != NCL_CONTENT_SETTINGS || media->refer)
        return;
    guint *first = &element->document->settings_line;
    if (*first)
        ncl_report(diagnostics, NCL_VIOLATION, element,
                   "a document has one settings node, so \"%s\" is joined to that on line %u",
                   element->id, *first);
    else
        *first = element->line;
}

void ncl_check_variable_name(const NclElement *property, NclDiagnostics *diagnostics)
{
    const char *name = NCL_AS(Param, property)->name;
    g_autofree char *canonical = ncl_variable_canonical(name);
    if (ncl_variable_group(canonical) == NCL_GROUP_SERVICE &&
        ncl_variable_group(name) == NCL_GROUP_NONE &&
        ncl_document_edition(property->document) != NCL_EDITION_2006)
        ncl_report(diagnostics, NCL_WARNING, property, "\"%s\" is read as \"%s\"", name, canonical);
}

void ncl_check_custom_name(const NclElement *property, NclDiagnostics *diagnostics)
{
    const char *name = NCL_AS(Param, property)->name;
    for (NclPropertyId id = 0; id < NCL_PROP_CUSTOM; id++) {
        const char *reserved = ncl_properties[id].name;
        if (*reserved == (*name | ('a' - 'A')) && g_ascii_strcasecmp(name, reserved) == 0)
            suggest(ncl_report(diagnostics, NCL_WARNING, property,
                               "\"%s\" is not a reserved property", name),
                    name, reserved);
    }
}

void ncl_check_property_value(const NclProperty *property, NclDiagnostics *diagnostics)
{
    const NclElement *element = &property->param.base;
    const NclParts *parts = &property->parts;
    const char *value = property->param.value;
    if (property->id == NCL_PROP_EXPLICIT_DUR)
        ncl_check_time_unit(element, property->param.name, value, diagnostics);
    for (int i = 0; parts->first < NCL_GEOMETRY_COUNT && i < parts->count; i++)
        ncl_check_percentage(element, property->param.name, parts->parts[i].length, diagnostics);
    if (property->id == NCL_PROP_FOCUS_INDEX && parts->parts[0].text &&
        !ncl_parse_number(value, "", &(double){0}) &&
        ncl_document_edition(element->document) != NCL_EDITION_2006)
        ncl_report(diagnostics, NCL_WARNING, element,
                   "focusIndex=\"%s\" is not a number, which other receivers may need", value);
}
