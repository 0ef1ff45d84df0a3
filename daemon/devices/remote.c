#include "daemon/devices/remote.h"

#include "daemon/devices/commands.h"
#include "daemon/devices/manifest.h"
#include "daemon/ncl/writer.h"

enum {
    /* A device that joins after the end of frozen content seeks to this much before it. */
    LAST_FRAME = 100 * 1000,
};

/* Whether the files of an object in the device's first batch are still being listed. */
static bool is_first_batch_incomplete(const Devices *devices, const Device *device)
{
    for (GList *each = devices->remotes.head; each; each = each->next) {
        const Remote *remote = each->data;
        if (remote->number > device->last_awaited)
            break;
        if (!remote->is_open && remote->device_class == device->device_class)
            return true;
    }
    return false;
}

static gboolean flush_commands(void *data)
{
    Devices *devices = data;
    devices->flush_source = 0;
    for (guint i = 0; i < devices->joined->len; i++) {
        Device *device = devices->joined->pdata[i];
        if (!device->commands || is_first_batch_incomplete(devices, device))
            continue;
        devices->events->commands(devices->data, device, g_variant_builder_end(device->commands));
        device->last_awaited = 0;
        g_clear_pointer(&device->commands, g_variant_builder_unref);
    }
    return G_SOURCE_REMOVE;
}

/* Sends what is due, at the end of this turn of the main loop. */
static void flush_soon(Devices *devices)
{
    if (!devices->flush_source)
        devices->flush_source = g_idle_add_full(G_PRIORITY_HIGH, flush_commands, devices, NULL);
}

static void begin_batch(Devices *devices, Device *device)
{
    if (!device->commands)
        device->commands = g_variant_builder_new(G_VARIANT_TYPE("a(suv)"));
    flush_soon(devices);
}

/* Sent with all else of this turn of the main loop. `arguments` may be floating. */
static void queue_command(Devices *devices, Device *device, const char *name, guint32 object,
                          GVariant *arguments)
{
    begin_batch(devices, device);
    g_variant_builder_add(device->commands, "(suv)", name, object, arguments);
}

/* Consumes floating `arguments`. With no `device` it goes to the whole class. */
static void send_command(Remote *remote, const Device *device, const char *name,
                         GVariant *arguments)
{
    g_autoptr(GVariant) kept = g_variant_ref_sink(arguments);
    const GPtrArray *joined = remote->devices->joined;
    for (guint i = 0; i < joined->len && remote->is_open; i++) {
        Device *each = joined->pdata[i];
        if (device ? each == device : each->device_class == remote->device_class)
            queue_command(remote->devices, each, name, remote->number, kept);
    }
}

static void add_property(Remote *remote, GVariantBuilder *values, const char *name, GVariant *value)
{
    if (g_str_equal(name, "style") && g_variant_is_of_type(value, G_VARIANT_TYPE_STRING)) {
        g_autofree char *place =
            manifest_place(remote->manifest, g_variant_get_string(value, NULL));
        g_variant_builder_add(values, "{sv}", name, roda_text_value(place));
    } else {
        g_variant_builder_add(values, "{sv}", name, value);
    }
}

static GVariant *describe(Remote *remote)
{
    GVariantBuilder properties = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, remote->properties);
    for (void *name, *value; g_hash_table_iter_next(&iter, &name, &value);)
        add_property(remote, &properties, name, value);

    g_auto(GVariantDict) keys = G_VARIANT_DICT_INIT(remote->description);
    g_variant_dict_insert(&keys, "properties", "a{sv}", &properties);
    g_variant_dict_insert_value(&keys, "files", manifest_list(remote->manifest));
    g_autofree char *document = manifest_place(remote->manifest, remote->document);
    g_variant_dict_insert_value(&keys, "document", roda_text_value(document));
    if (remote->source) {
        g_autofree char *source = manifest_place(remote->manifest, remote->source);
        g_variant_dict_insert_value(&keys, "source", roda_text_value(source));
    }
    return g_variant_new("(@a{sv})", g_variant_dict_end(&keys));
}

static GVariant *all_settings(const Remote *remote)
{
    GVariantBuilder settings = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{ss}"));
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, remote->settings);
    for (void *name, *value; g_hash_table_iter_next(&iter, &name, &value);)
        g_variant_builder_add(&settings, "{ss}", name, value);
    return g_variant_new("(a{ss})", &settings);
}

static void move_to_now(Remote *remote)
{
    gint64 now = g_get_monotonic_time();
    if (!remote->is_paused && playbacks_may_run(remote->base.owner))
        remote->position += now - remote->moment;
    remote->moment = now;
}

static void send_hold(Remote *remote, const Device *device)
{
    send_command(remote, device, "hold",
                 g_variant_new("(bxx)", remote->is_paused, remote->position, remote->moment));
}

static void send_anchor(Remote *remote, const Device *device, const char *anchor, NclAction action)
{
    send_command(
        remote, device, "anchor",
        g_variant_new("(uss)", remote->run, anchor, ncl_keyword_name(ncl_actions, action)));
}

static void send_start(Remote *remote, const Device *device)
{
    gint64 position = remote->position;
    if (remote->duration)
        position = MIN(position, MAX(remote->duration - LAST_FRAME, 0));
    send_command(remote, device, "start",
                 g_variant_new("(uxx)", remote->run, position, remote->moment));
}

static void send_run(Remote *remote, const Device *device)
{
    if (!remote->is_running || !playbacks_may_run(remote->base.owner))
        return;
    move_to_now(remote);
    if (remote->is_whole)
        send_start(remote, device);
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, remote->anchors);
    for (void *anchor; g_hash_table_iter_next(&iter, &anchor, NULL);)
        send_anchor(remote, device, anchor, NCL_START);
    if (remote->is_paused)
        send_hold(remote, device);
}

static void bring_up(Remote *remote, const Device *device)
{
    send_command(remote, device, "open", describe(remote));
    for (guint i = 0; i < remote->areas->len; i++)
        send_command(remote, device, "area",
                     g_variant_new("(s)", ((GStrv)remote->areas->pdata[i])[1]));
    if (g_hash_table_size(remote->settings))
        send_command(remote, device, "settings", all_settings(remote));
    if (remote->place)
        send_command(remote, device, "place", remote->place);
    send_run(remote, device);
}

void remotes_bring_up(Devices *devices, Device *device)
{
    begin_batch(devices, device);
    for (GList *each = devices->remotes.head; each; each = each->next) {
        Remote *remote = each->data;
        if (remote->is_open && remote->device_class == device->device_class)
            bring_up(remote, device);
    }
}

void remotes_close_first_batch(const Devices *devices, Device *device)
{
    device->last_awaited = devices->last_remote;
}

void remotes_note_press(Devices *devices, Device *device, const char *key)
{
    queue_command(devices, device, "press", 0, g_variant_new("(s)", key));
}

static void on_manifest(void *data)
{
    Remote *remote = data;
    remote->is_open = true;
    bring_up(remote, NULL);
}

static void instruct_whole(Remote *remote, NclAction action, gint64 offset)
{
    bool may_run = playbacks_may_run(remote->base.owner);
    move_to_now(remote);
    remote->is_paused = action == NCL_PAUSE;
    if (action == NCL_START) {
        remote->is_whole = true;
        remote->position = offset;
        if (may_run)
            send_start(remote, NULL);
    } else if (action == NCL_STOP || action == NCL_ABORT) {
        remote->is_running = remote->is_whole = false;
        g_hash_table_remove_all(remote->anchors);
        send_command(remote, NULL, "end", g_variant_new("(b)", action == NCL_ABORT));
    } else if (may_run) {
        send_hold(remote, NULL);
    }
}

static void instruct(Playback *playback, NclAction action, const char *anchor, gint64 offset)
{
    Remote *remote = (Remote *)playback;
    if (action == NCL_START && !remote->is_running) {
        remote->is_running = true;
        remote->run++;
        remote->position = 0;
        remote->moment = g_get_monotonic_time();
        g_hash_table_remove_all(remote->failures);
    }
    if (!anchor) {
        instruct_whole(remote, action, offset);
        return;
    }
    if (action == NCL_START)
        g_hash_table_add(remote->anchors, g_strdup(anchor));
    else if (action == NCL_STOP || action == NCL_ABORT)
        g_hash_table_remove(remote->anchors, anchor);
    if (playbacks_may_run(playback->owner))
        send_anchor(remote, NULL, anchor, action);
}

static void let_run(Playback *playback)
{
    Remote *remote = (Remote *)playback;
    remote->moment = g_get_monotonic_time();
    send_run(remote, NULL);
}

static void set_properties(Playback *playback, GVariant *properties)
{
    Remote *remote = (Remote *)playback;
    GVariantBuilder changes = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_VARDICT);
    GVariantIter iter;
    char *name;
    GVariant *value;
    g_variant_iter_init(&iter, properties);
    while (g_variant_iter_next(&iter, "{sv}", &name, &value)) {
        if (remote->is_open)
            add_property(remote, &changes, name, value);
        g_hash_table_replace(remote->properties, name, value);
    }
    send_command(remote, NULL, "properties", g_variant_new("(a{sv})", &changes));
}

static void set_settings(Playback *playback, GVariant *variables)
{
    Remote *remote = (Remote *)playback;
    GVariantIter iter;
    char *name, *value;
    g_variant_iter_init(&iter, variables);
    while (g_variant_iter_next(&iter, "{ss}", &name, &value))
        g_hash_table_replace(remote->settings, name, value);
    send_command(remote, NULL, "settings", g_variant_new("(@a{ss})", variables));
}

static void add_event(Playback *playback, const NclArea *area)
{
    Remote *remote = (Remote *)playback;
    g_autoptr(GString) markup = g_string_new(NULL);
    ncl_write_element(markup, &area->base, NULL, NULL);
    g_ptr_array_add(remote->areas, g_strdupv((char *[]){(char *)area->base.id, markup->str, NULL}));
    send_command(remote, NULL, "area", g_variant_new("(s)", markup->str));
}

static void remove_event(Playback *playback, const NclArea *area)
{
    Remote *remote = (Remote *)playback;
    for (guint i = remote->areas->len; i > 0; i--)
        if (g_str_equal(((GStrv)remote->areas->pdata[i - 1])[0], area->base.id))
            g_ptr_array_remove_index(remote->areas, i - 1);
    g_hash_table_remove(remote->anchors, area->base.id);
    send_command(remote, NULL, "remove-area", g_variant_new("(s)", area->base.id));
}

/* Each device has its own copy of the object, and its own viewer's keys are for that copy alone. */
static void give_key(Playback *playback, const char *key, bool pressed)
{
    Remote *remote = (Remote *)playback;
    const Device *source = remote->devices->input_source;
    send_command(remote, source && source->device_class == remote->device_class ? source : NULL,
                 "key", g_variant_new("(sb)", key, pressed));
}

void remote_place(Playback *playback, const LayerState *state, int width, int height,
                  gint64 time_zero)
{
    Remote *remote = (Remote *)playback;
    g_autoptr(GVariant) place = g_variant_ref_sink(
        place_write(state, width, height, time_zero ? time_zero : g_get_monotonic_time()));
    if (remote->place && g_variant_equal(remote->place, place))
        return;
    g_clear_pointer(&remote->place, g_variant_unref);
    remote->place = g_variant_ref(place);
    send_command(remote, NULL, "place", place);
}

static void release(Playback *playback)
{
    Remote *remote = (Remote *)playback;
    send_command(remote, NULL, "close", g_variant_new("(b)", false));
    flush_soon(remote->devices); /* A first batch may have been waiting for it. */
    g_queue_unlink(&remote->devices->remotes, &remote->link);
    g_hash_table_remove(remote->devices->remotes_by_number, GUINT_TO_POINTER(remote->number));
    g_clear_pointer(&remote->manifest, manifest_free);
    remote->is_open = false;
}

static void clear(Playback *playback)
{
    Remote *remote = (Remote *)playback;
    g_free(remote->document);
    g_free(remote->source);
    g_variant_unref(remote->description);
    g_hash_table_unref(remote->properties);
    g_hash_table_unref(remote->settings);
    g_ptr_array_unref(remote->areas);
    g_clear_pointer(&remote->place, g_variant_unref);
    g_hash_table_unref(remote->anchors);
    g_hash_table_unref(remote->failures);
}

/* A slow device may keep a document from starting only as long as a slow server may. */
static bool is_downloading(const Playback *playback)
{
    return !((const Remote *)playback)->is_prepared;
}

static GVariant *describe_request(const ContentRequest *request)
{
    const ContentSource *source = request->source;
    g_auto(GVariantDict) keys = G_VARIANT_DICT_INIT(NULL);
    g_variant_dict_insert(&keys, "id", "s", request->name);
    g_variant_dict_insert(&keys, "nested", "b", source->is_document);
    g_variant_dict_insert(&keys, "offset", "x", request->offset);
    if (source->type)
        g_variant_dict_insert(&keys, "type", "s", source->type);
    if (source->player)
        g_variant_dict_insert(&keys, "player", "s", source->player);
    GVariantBuilder declared = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_STRING_ARRAY);
    NCL_FOR_EACH_CHILD (child, source->element)
        if (child->kind == NCL_PROPERTY && (request->traits->is_imperative || source->is_document))
            g_variant_builder_add(&declared, "s", NCL_AS(Param, child)->name);
    g_variant_dict_insert(&keys, "declared", "as", &declared);
    return g_variant_ref_sink(g_variant_dict_end(&keys));
}

static Manifest *find_files(Remote *remote, const ContentRequest *request)
{
    const PlaybacksSpec *host = playbacks_spec(remote->base.owner);
    ManifestSpec spec = {remote->document, remote->source,
                         .is_document = request->source->is_document, .options = host->options};
    g_auto(GVariantDict) home = G_VARIANT_DICT_INIT(NULL);
    g_autofree char *root = NULL;
    script_home_describe(host->home, request->source->element->document, &home);
    g_variant_dict_lookup(&home, "root", "s", &root);
    g_variant_lookup(request->properties, "style", "&s", &spec.style);
    spec.root = root;
    return manifest_start(&spec, on_manifest, remote);
}

Playback *remote_new(Devices *devices, Playbacks *owner, const ContentRequest *request,
                     GError **error)
{
    static const PlaybackKind kind = {
        .size = sizeof(Remote),
        .instruct = instruct,
        .set_properties = set_properties,
        .add_event = add_event,
        .remove_event = remove_event,
        .key = give_key,
        .set_settings = set_settings,
        .let_run = let_run,
        .release = release,
        .clear = clear,
        .is_downloading = is_downloading,
    };
    const char *uri = request->traits->uri;
    if (uri && !g_str_has_prefix(uri, "file:") && !is_shared_place(uri)) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                    "an active device cannot reach this kind of source");
        return NULL;
    }
    Remote *remote = playback_new(owner, &kind, request->content);
    remote->devices = devices;
    remote->number = ++devices->last_remote;
    remote->device_class = request->device_class;
    remote->link.data = remote;
    remote->document = g_strdup(ncl_document_main(request->source->element->document)->uri);
    remote->source = g_strdup(uri);
    remote->description = describe_request(request);
    remote->properties =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_variant_unref);
    remote->settings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    remote->areas = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    remote->anchors = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    remote->failures = g_hash_table_new(NULL, NULL);
    set_properties(&remote->base, request->properties);
    remote->manifest = find_files(remote, request);
    g_queue_push_tail_link(&devices->remotes, &remote->link);
    g_hash_table_insert(devices->remotes_by_number, GUINT_TO_POINTER(remote->number), remote);
    return &remote->base;
}

Remote *remote_find(const Devices *devices, const Device *device, guint32 number)
{
    Remote *remote = g_hash_table_lookup(devices->remotes_by_number, GUINT_TO_POINTER(number));
    return remote && remote->is_open && remote->device_class == device->device_class ? remote
                                                                                     : NULL;
}

int remote_open_file(const Remote *remote, guint index)
{
    return manifest_open(remote->manifest, index);
}
