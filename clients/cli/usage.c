#include "clients/cli/usage.h"

#include <stdio.h>

#include "common/report.h"
#include "protocol/bus/bus.h"

bool usage_error(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error,
                      g_error_new_valist(G_OPTION_ERROR, G_OPTION_ERROR_FAILED, format, arguments));
    va_end(arguments);
    return false;
}

void print_failure(const GError *error)
{
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_BAD_DOCUMENT))
        fprintf(stderr, "%s%s", error->message, g_str_has_suffix(error->message, "\n") ? "" : "\n");
    else
        roda_print_error("%s", error->message);
}
