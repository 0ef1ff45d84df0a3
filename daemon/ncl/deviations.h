/*
 * Warnings about deviations from the standard where what the author means is clear and
 * is what gets loaded. Nothing here changes what an element means.
 */
#pragma once

#include "daemon/ncl/document.h"

/* For a valid time in the attribute or property `name`. */
void ncl_check_time_unit(const NclElement *element, const char *name, const char *text,
                         NclDiagnostics *diagnostics);
void ncl_check_percentage(const NclElement *element, const char *name, NclLength length,
                          NclDiagnostics *diagnostics);

/* For a <media> whose content is classified. */
void ncl_check_media(const NclNode *media, NclDiagnostics *diagnostics);

/* For a <property> of the settings node, and for any other whose name is not reserved. */
void ncl_check_variable_name(const NclElement *property, NclDiagnostics *diagnostics);
void ncl_check_custom_name(const NclElement *property, NclDiagnostics *diagnostics);

/* For a property whose value is parsed. */
void ncl_check_property_value(const NclProperty *property, NclDiagnostics *diagnostics);
