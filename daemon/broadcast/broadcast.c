#include "daemon/broadcast/broadcast.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/process/scratch.h"
#include "common/report.h"
#include "common/scheme.h"
#include "daemon/broadcast/channel.h"
#include "daemon/config/configuration.h"
#include "daemon/ncl/received-folder.h"
#include "daemon/ncl/uri.h"
#include "daemon/playback/script-home.h"

enum {
    /* Tune is answered after this long with no service: from a silent source, or from any. */
    SILENCE_TIMEOUT_MS = 1000,
    SEARCH_TIMEOUT_MS = 15000,
};

/* What a channel has on the disk and in the bases, which lasts until the one after it is left. */
typedef struct {
    Scratch *folder;
    char *source;
    /* These are NULL until its service has been found. */
    char *name, *base, *root, *store;
} ChannelResources;

struct Broadcast {
    BroadcastSpec spec;
    Programme *programme;
    ServiceInformation *information;
    Channel *channel;
    ChannelResources current, previous;
    char *asked_source, *asked_service;
    bool is_tuning; /* the outcome is not known yet */
    RodaCall *tune;
    guint silence_timer, search_timer;
    GVariant *announced;
    guint idle;
};

static void resources_clear(Broadcast *broadcast, ChannelResources *resources)
{
    if (resources->base && broadcast->spec.bases)
        bases_close_channel(broadcast->spec.bases, resources->base);
    if (resources->name) {
        ncl_received_folder_remove(scratch_path(resources->folder));
        ncl_received_folder_remove(resources->store);
    }
    scratch_free(resources->folder);
    char *texts[] = {resources->source, resources->name, resources->base, resources->root,
                     resources->store};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    *resources = (ChannelResources){0};
}

static void restore_group(const Broadcast *broadcast, NclVariableGroup group)
{
    g_auto(GStrv) changed = settings_restore(broadcast->spec.settings, group);
    for (char **name = changed; *name; name++)
        broadcast->spec.setting_changed(broadcast->spec.data, *name);
}

static void restore_channel_groups(const Broadcast *broadcast)
{
    restore_group(broadcast, NCL_GROUP_CHANNEL);
    restore_group(broadcast, NCL_GROUP_DEFAULT);
    restore_group(broadcast, NCL_GROUP_METADATA);
}

static void set_number(const Broadcast *broadcast, const char *name, guint number)
{
    g_autofree char *value = g_strdup_printf("%u", number);
    if (g_strcmp0(settings_get(broadcast->spec.settings, name), value) == 0)
        return;
    settings_set(broadcast->spec.settings, name, value);
    broadcast->spec.setting_changed(broadcast->spec.data, name);
}

static void set_si_variables(void *data)
{
    const Broadcast *broadcast = data;
    const Multiplex *multiplex = broadcast->channel ? channel_multiplex(broadcast->channel) : NULL;
    if (!multiplex)
        return;
    g_autofree char *location = g_strdup(settings_get(broadcast->spec.settings, "user.location"));
    set_number(broadcast, "si.numberOfServices",
               multiplex_count_services(multiplex, location, false));
    set_number(broadcast, "si.numberOfPartialServices",
               multiplex_count_services(multiplex, location, true));
    if (multiplex->number)
        set_number(broadcast, "si.channelNumber", multiplex->number);
}

/* Ids are not unique among the sources that a receiver can reach, so the source counts too. */
static void on_entered(void *data, const Multiplex *multiplex, EditOrigin *origin)
{
    Broadcast *broadcast = data;
    ChannelResources *resources = &broadcast->current, *previous = &broadcast->previous;
    const char *folder = scratch_path(resources->folder);
    g_autofree char *id = g_strdup_printf("%u", multiplex->id);
    resources->name = g_strdup_printf("%s %s", id, resources->source);
    g_autofree char *service = g_strdup_printf("%u.%s", multiplex->tuned->id, resources->name);
    service_information_set_names(broadcast->information, resources->name, service);
    if (g_strcmp0(previous->source, resources->source) == 0 &&
        !g_str_equal(previous->name, resources->name))
        restore_channel_groups(broadcast);
    if (g_strcmp0(previous->base, id) == 0)
        resources_clear(broadcast, previous);

    resources->base = bases_enter_channel(broadcast->spec.bases, id);
    resources->root = g_filename_to_uri(folder, NULL, NULL);
    resources->store = script_home_store(resources->name);
    ncl_received_folder_add(folder, resources->name);
    /* What it saves may be opened again, and is then no more trusted than before. */
    ncl_received_folder_add(resources->store, resources->name);
    origin->channel = resources->base;
    origin->root = resources->root;
    origin->store = resources->store;
}

static void answer(RodaCall *call, GVariant *results, const GError *error)
{
    if (call && error)
        roda_call_fail_with(call, error);
    else if (call)
        roda_call_return(call, results);
    else if (error)
        roda_print_warning("%s", error->message);
}

static void answer_tune(Broadcast *broadcast, const char *failure)
{
    if (!broadcast->is_tuning)
        return;
    broadcast->is_tuning = false;
    g_clear_handle_id(&broadcast->silence_timer, g_source_remove);
    g_clear_handle_id(&broadcast->search_timer, g_source_remove);
    g_autoptr(GError) error = NULL;
    if (failure)
        error = g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE, "cannot receive %s: %s",
                            broadcast->current.source, failure);
    answer(g_steal_pointer(&broadcast->tune), NULL, error);
}

static void leave(Broadcast *broadcast)
{
    answer_tune(broadcast, "another channel has been tuned");
    g_clear_pointer(&broadcast->channel, channel_free);
    if (!broadcast->current.base) {
        resources_clear(broadcast, &broadcast->current);
        return;
    }
    bases_leave_channel(broadcast->spec.bases, broadcast->current.base);
    restore_group(broadcast, NCL_GROUP_SI);
    restore_group(broadcast, NCL_GROUP_SERVICE);
    resources_clear(broadcast, &broadcast->previous);
    broadcast->previous = broadcast->current;
    broadcast->current = (ChannelResources){0};
    service_information_set_names(broadcast->information, NULL, NULL);
}

static void on_silence(void *data)
{
    Broadcast *broadcast = data;
    broadcast->silence_timer = 0;
    answer_tune(broadcast, NULL);
}

static void on_search_overdue(void *data)
{
    Broadcast *broadcast = data;
    broadcast->search_timer = 0;
    answer_tune(broadcast, NULL);
}

static void follow_tuning(Broadcast *broadcast)
{
    const Channel *channel = broadcast->channel;
    if (channel_multiplex(channel)) {
        answer_tune(broadcast, NULL);
    } else if (channel_failure(channel)) {
        answer_tune(broadcast, channel_failure(channel));
        leave(broadcast);
    } else if (!channel_is_waiting(channel) ||
               g_file_test(broadcast->current.source, G_FILE_TEST_IS_REGULAR)) {
        g_clear_handle_id(&broadcast->silence_timer, g_source_remove);
    } else if (!broadcast->silence_timer) {
        broadcast->silence_timer = g_timeout_add_once(SILENCE_TIMEOUT_MS, on_silence, broadcast);
    }
}

static gboolean on_idle(void *data)
{
    Broadcast *broadcast = data;
    broadcast->idle = 0;
    if (broadcast->is_tuning)
        follow_tuning(broadcast);
    if (broadcast->channel && channel_is_abandoned(broadcast->channel))
        leave(broadcast);
    set_si_variables(broadcast);

    g_autoptr(GVariant) description = g_variant_ref_sink(broadcast_describe(broadcast));
    if (!g_variant_equal(description, broadcast->announced)) {
        g_variant_unref(broadcast->announced);
        broadcast->announced = g_variant_ref(description);
        broadcast->spec.changed(broadcast->spec.data, description);
    }
    broadcast->spec.progressed(broadcast->spec.data);
    return G_SOURCE_REMOVE;
}

static void look_again_soon(void *data)
{
    Broadcast *broadcast = data;
    if (!broadcast->idle)
        broadcast->idle = g_idle_add_full(G_PRIORITY_DEFAULT, on_idle, broadcast, NULL);
}

void broadcast_note_change(Broadcast *broadcast)
{
    if (broadcast->channel)
        look_again_soon(broadcast);
}

static bool is_service(const char *text)
{
    return g_str_equal(text, "one-seg") ||
           g_ascii_string_to_unsigned(text, 10, 1, G_MAXUINT16, NULL, NULL);
}

/* The source as the tuner takes it. What is plainly wrong does not cost the channel that is on. */
static char *check_source(const TunerSpec *tuner, GError **error)
{
    static const char *const networks[] = {"udp", "rtp", "http", "https", NULL};
    const char *scheme = roda_uri_scheme(tuner->source);
    bool is_network = scheme && g_strv_contains(networks, scheme);
    g_autofree char *source =
        g_strcmp0(scheme, "file") == 0 ? ncl_uri_to_path(tuner->source) : g_strdup(tuner->source);
    bool is_file = source && g_path_is_absolute(source);
    if (tuner->service && !is_service(tuner->service))
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS,
                    "a service is a number from 1 to 65535, or one-seg");
    else if (!is_file && !is_network && g_strcmp0(scheme, "dvb") != 0)
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS,
                    "%s is not an absolute path or a file:, udp:, rtp:, http:, https: or dvb: URI",
                    tuner->source);
    else if (is_file && access(source, R_OK) != 0)
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE, "cannot receive %s: %s", source,
                    g_strerror(errno));
    else if (is_network && configuration_network() == RODA_NETWORK_OFF)
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                    "cannot receive %s: the network is off", source);
    else
        return g_steal_pointer(&source);
    return NULL;
}

static bool open_channel(Broadcast *broadcast, const TunerSpec *tuner, const NclOptions *options,
                         GError **error)
{
    static const ChannelEvents events = {on_entered, set_si_variables, look_again_soon};
    ChannelResources *resources = &broadcast->current;
    if (!(resources->folder = scratch_new(error)))
        return false;
    ChannelSpec spec = {*tuner,
                        scratch_path(resources->folder),
                        *options,
                        broadcast->spec.bases,
                        broadcast->programme,
                        broadcast->information,
                        &events,
                        broadcast};
    spec.tuner.source = resources->source;
    broadcast->channel = channel_new(&spec, error);
    return broadcast->channel;
}

static void remember(Broadcast *broadcast, const TunerSpec *tuner)
{
    char *source = !tuner->bus && *tuner->source ? g_strdup(tuner->source) : NULL;
    char *service = g_strdup(tuner->service);
    g_free(broadcast->asked_source);
    g_free(broadcast->asked_service);
    broadcast->asked_source = source;
    broadcast->asked_service = service;
}

TunerSpec broadcast_last_asked(const Broadcast *broadcast)
{
    return (TunerSpec){broadcast->asked_source, broadcast->asked_service};
}

void broadcast_tune(Broadcast *broadcast, const TunerSpec *tuner, const NclOptions *options,
                    RodaCall *call)
{
    g_autoptr(GError) error = NULL;
    bool untunes = !tuner->bus && !*tuner->source;
    char *source = tuner->bus || untunes ? g_strdup(tuner->source) : check_source(tuner, &error);
    if (!source) {
        answer(call, NULL, error);
        return;
    }
    leave(broadcast);
    broadcast->current.source = source;
    restore_group(broadcast, NCL_GROUP_SERVICE);
    if (g_strcmp0(source, broadcast->previous.source) != 0)
        restore_channel_groups(broadcast);
    look_again_soon(broadcast);

    if (untunes || !open_channel(broadcast, tuner, options, &error)) {
        answer(call, NULL, error);
    } else if (tuner->bus) {
        answer(call,
               g_variant_new("(@s)", roda_text_value(scratch_path(broadcast->current.folder))),
               NULL);
    } else {
        broadcast->tune = call;
        broadcast->is_tuning = true;
        broadcast->search_timer =
            g_timeout_add_once(SEARCH_TIMEOUT_MS, on_search_overdue, broadcast);
    }
    remember(broadcast, tuner);
}

static void on_feed(void *data, int socket, const Tracks *tracks)
{
    channel_feed(((Broadcast *)data)->channel, socket, tracks);
}

static void on_programme_changed(void *data)
{
    channel_note_programme(((Broadcast *)data)->channel);
}

Broadcast *broadcast_new(const BroadcastSpec *spec)
{
    Broadcast *broadcast = g_new0(Broadcast, 1);
    broadcast->spec = *spec;
    broadcast->programme =
        programme_new(&(ProgrammeSpec){spec->display, spec->registry, spec->width, spec->height,
                                       on_feed, on_programme_changed, broadcast});
    broadcast->information = service_information_new();
    broadcast->announced = g_variant_ref_sink(broadcast_describe(broadcast));
    settings_keep_as_initial(spec->settings);
    return broadcast;
}

void broadcast_stop(Broadcast *broadcast)
{
    answer_tune(broadcast, "the receiver is ending");
    g_clear_pointer(&broadcast->channel, channel_free);
    broadcast->spec.bases = NULL;
}

void broadcast_free(Broadcast *broadcast)
{
    g_clear_handle_id(&broadcast->idle, g_source_remove);
    resources_clear(broadcast, &broadcast->current);
    resources_clear(broadcast, &broadcast->previous);
    programme_free(broadcast->programme);
    service_information_free(broadcast->information);
    g_variant_unref(broadcast->announced);
    g_free(broadcast->asked_source);
    g_free(broadcast->asked_service);
    g_free(broadcast);
}

GVariant *broadcast_describe(const Broadcast *broadcast)
{
    g_auto(GVariantDict) keys = G_VARIANT_DICT_INIT(NULL);
    if (broadcast->channel)
        channel_describe(broadcast->channel, &keys);
    return g_variant_dict_end(&keys);
}

bool broadcast_is_undrawn(const Broadcast *broadcast)
{
    return broadcast->channel && channel_is_undrawn(broadcast->channel);
}

Programme *broadcast_programme(const Broadcast *broadcast)
{
    return broadcast->programme;
}

ServiceInformation *broadcast_information(const Broadcast *broadcast)
{
    return broadcast->information;
}
