/*
 * Every parser of a value, on the input's first line, which comparisons set against the second.
 * What a property accepts must also be accepted after it is written out again.
 */
#include <string.h>

#include "daemon/ncl/property.h"
#include "daemon/ncl/uri.h"
#include "daemon/ncl/variables.h"
#include "protocol/edit-commands.h"
#include "protocol/escape.h"
#include "protocol/keys.h"
#include "protocol/network-policy.h"
#include "protocol/screen-size.h"
#include "protocol/time-value.h"
#include "tests/fuzz/harness.h"

static void parse_property(NclPropertyId id, const char *text, NclEdition edition)
{
    NclParts parts, again;
    if (!ncl_property_parse(id, text, edition, &parts))
        return;
    for (int i = 0; i < parts.count; i++) {
        g_autoptr(GString) written = g_string_new(NULL);
        ncl_property_append(written, parts.first + i, parts.parts[i], edition);
        if (written->len && !ncl_property_parse(parts.first + i, written->str, edition, &again))
            g_error("%s is written as \"%s\", which is refused",
                    ncl_properties[parts.first + i].name, written->str);
    }
}

static void parse_times(const char *text)
{
    gint64 time;
    if (roda_time_parse(text, &time))
        g_assert_true(time >= 0 && time <= RODA_TIME_MAX);
    ncl_parse_duration(text, &time);
    ncl_parse_clock(text, &time);
}

static void parse_names(const char *text)
{
    ncl_property_lookup(text);
    roda_key_lookup(text);
    roda_edit_command_lookup(text);
    roda_network_policy_parse(text, &(RodaNetworkPolicy){0});
    roda_screen_size_parse(text, &(int){0}, &(int){0});
    g_free(ncl_variable_canonical(text));
    g_autofree char *uri = ncl_uri_from_argument(text);
    g_free(ncl_uri_to_path(uri));
    g_free(ncl_uri_display_name(uri));
    g_free(ncl_uri_extension(uri));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *input = g_strndup((const char *)data, size);
    g_auto(GStrv) lines = g_strsplit(input ? input : "", "\n", 3);
    const char *text = lines[0] ? lines[0] : "", *other = lines[0] && lines[1] ? lines[1] : "";
    for (NclPropertyId id = 0; id < NCL_PROP_COUNT; id++) {
        parse_property(id, text, NCL_EDITION_2006);
        parse_property(id, text, NCL_EDITION_2011);
    }
    parse_times(text);
    parse_names(text);
    g_assert_true((ncl_order(text, other) < 0) == (ncl_order(other, text) > 0));

    g_autoptr(GString) escaped = g_string_new(NULL);
    roda_append_escaped(escaped, input ? input : "");
    g_assert_true(g_utf8_validate(escaped->str, -1, NULL) && !strpbrk(escaped->str, "\n\r\033"));
    return 0;
}
