/*
 * What devices say of a remote object. Several devices share its one set of event machines, so the
 * first to report a transition makes it, and the others' reports find it made.
 */
#include "daemon/devices/remote.h"
#include "protocol/time-value.h"

/* Each is given the words after the first, and returns whether they were valid. */
typedef bool (*Hearer)(Remote *remote, const Device *device, const char *const *words);

static bool hear_prepared(Remote *remote, const Device *device, const char *const *words)
{
    gint64 duration, sample_rate;
    double frame_rate;
    if (!g_ascii_string_to_signed(words[0], 10, 0, RODA_TIME_MAX, &duration, NULL) ||
        !ncl_parse_number(words[1], "", &frame_rate) ||
        !g_ascii_string_to_signed(words[2], 10, 0, G_MAXINT32, &sample_rate, NULL))
        return false;
    if (remote->is_prepared)
        return true;
    remote->is_prepared = true;
    remote->duration = duration;
    content_prepared(remote->base.content, &(ContentFacts){duration ? duration : NCL_NO_TIME,
                                                           frame_rate, (guint32)sample_rate});
    return true;
}

static bool hear_failed(Remote *remote, const Device *device, const char *const *words)
{
    const GPtrArray *joined = remote->devices->joined;
    g_hash_table_add(remote->failures, GUINT_TO_POINTER(device->number));
    for (guint i = 0; i < joined->len; i++) {
        const Device *other = joined->pdata[i];
        if (other->device_class == remote->device_class &&
            !g_hash_table_contains(remote->failures, GUINT_TO_POINTER(other->number)))
            return true;
    }
    content_failed(remote->base.content, words[0], false);
    return true;
}

/* Content that has a length ends by the parent's clock, so that a slow device delays nothing. */
static bool hear_ended(Remote *remote, const Device *device, const char *const *words)
{
    if (!remote->duration)
        content_ended(remote->base.content);
    return true;
}

static bool hear_presentation(Remote *remote, const Device *device, const char *const *words)
{
    int transition;
    if (!ncl_parse_keyword(words[1], ncl_transitions, &transition) || transition > NCL_RESUME)
        return false;
    if (transition == NCL_STOP || transition == NCL_ABORT)
        g_hash_table_remove(remote->anchors, words[0]);
    content_transition(remote->base.content, NCL_PRESENTATION, words[0], transition, "");
    return true;
}

static bool hear_selection(Remote *remote, const Device *device, const char *const *words)
{
    content_transition(remote->base.content, NCL_SELECTION, words[0], NCL_START, "");
    return true;
}

static bool hear_attribution(Remote *remote, const Device *device, const char *const *words)
{
    g_autofree const char **declared = NULL;
    g_variant_lookup(remote->description, "declared", "^a&s", &declared);
    if (!g_strv_contains(declared, words[0]))
        return false;
    if (ncl_property_lookup(words[0]) == NCL_PROP_CUSTOM)
        g_hash_table_replace(remote->properties, g_strdup(words[0]),
                             g_variant_ref_sink(g_variant_new_string(words[1])));
    content_transition(remote->base.content, NCL_ATTRIBUTION, words[0], NCL_START, words[1]);
    return true;
}

static const struct {
    const char *kind;
    guint words;
    bool is_of_run;
    Hearer hear;
} reports[] = {
    {"prepared", 3, false, hear_prepared},  {"failed", 1, false, hear_failed},
    {"ended", 0, true, hear_ended},         {"presentation", 2, true, hear_presentation},
    {"selection", 1, true, hear_selection}, {"attribution", 2, true, hear_attribution},
};

bool remote_report(Remote *remote, const Device *device, guint32 run, const char *const *words)
{
    g_autoptr(Playback) playback = playback_ref(&remote->base);
    for (size_t i = 0; *words && i < G_N_ELEMENTS(reports); i++) {
        if (!g_str_equal(*words, reports[i].kind) ||
            g_strv_length((GStrv)words) <= reports[i].words)
            continue;
        bool is_stale = !playback_catch_up(playback, NULL) ||
                        (reports[i].is_of_run && (run != remote->run || !remote->is_running));
        return is_stale || reports[i].hear(remote, device, words + 1);
    }
    return false;
}
