#include "daemon/supervisor/contract.h"

#include "protocol/bus/bus.h"
#include "protocol/time-value.h"

static const char *check_position(GVariant *arguments)
{
    gint64 position, moment;
    g_variant_get(arguments, "(uxxb)", NULL, &position, &moment, NULL);
    if (position < 0 || position > RODA_TIME_MAX)
        return "reported an impossible position";
    return moment > g_get_monotonic_time() + G_TIME_SPAN_SECOND
               ? "reported a position from the future"
               : NULL;
}

static const char *check_transition(GVariant *arguments)
{
    const char *type_name, *transition_name;
    int type, transition;
    g_variant_get(arguments, "(u&s&s&s&s)", NULL, &type_name, NULL, &transition_name, NULL);
    return ncl_parse_keyword(type_name, ncl_event_types, &type) &&
                   ncl_parse_keyword(transition_name, ncl_transitions, &transition) &&
                   transition <= NCL_RESUME
               ? NULL
               : "reported a transition that does not exist";
}

const char *contract_check_signal(const PlayerInfo *player, const char *name, GVariant *arguments)
{
    if (g_str_equal(name, "Position"))
        return check_position(arguments);
    if (g_str_equal(name, "Transition"))
        return check_transition(arguments);
    return g_str_has_suffix(name, "Requested") && !player->is_imperative
               ? "made a request that only content which runs code may make"
               : NULL;
}

const char *contract_check_facts(GVariant *reply)
{
    static const RodaOption known[] = {
        {"visual", "b"}, {"duration", "x"}, {"frame-rate", "d"}, {"sample-rate", "u"}, {0}};
    g_autoptr(GVariant) content = g_variant_get_child_value(reply, 0);
    return roda_options_check(content, known, NULL) ? NULL
                                                    : "described its content with the wrong types";
}
