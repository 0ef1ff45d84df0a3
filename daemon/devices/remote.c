#include "daemon/devices/remote.h"

#include "daemon/devices/commands.h"
#include "daemon/devices/manifest.h"
#include "daemon/ncl/writer.h"

enum {
    /* A device that joins after the end of frozen content seeks to this much before it. */
    LAST_FRAME = 100 * 1000,
};

/* Consumes floating `arguments`. With no `member` it goes to the whole class. */
static void order(Remote *remote, Member *member, const char *name, GVariant *arguments)
{
    g_autoptr(GVariant) kept = g_variant_ref_sink(arguments);
    const GPtrArray *members = remote->devices->members;
    for (guint i = 0; i < members->len && remote->is_open; i++) {
        Member *each = members->pdata[i];
        if (member ? each == member : each->device_class == remote->device_class)
            roster_order(remote->devices, each, name, remote->number, kept);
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

static void order_hold(Remote *remote, Member *member)
{
    order(remote, member, "hold",
          g_variant_new("(bxx)", remote->is_paused, remote->position, remote->moment));
}

static void order_anchor(Remote *remote, Member *member, const char *anchor, NclAction action)
{
    order(remote, member, "anchor",
          g_variant_new("(uss)", remote->run, anchor, ncl_keyword_name(ncl_actions, action)));
}

static void order_start(Remote *remote, Member *member)
{
    gint64 position = remote->position;
    if (remote->duration)
        position = MIN(position, MAX(remote->duration - LAST_FRAME, 0));
    order(remote, member, "start", g_variant_new("(uxx)", remote->run, position, remote->moment));
}

static void order_run(Remote *remote, Member *member)
{
    if (!remote->is_running || !playbacks_may_run(remote->base.owner))
        return;
    move_to_now(remote);
    if (remote->is_whole)
        order_start(remote, member);
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, remote->anchors);
    for (void *anchor; g_hash_table_iter_next(&iter, &anchor, NULL);)
        order_anchor(remote, member, anchor, NCL_START);
    if (remote->is_paused)
        order_hold(remote, member);
}

static void bring_up(Remote *remote, Member *member)
{
    order(remote, member, "open", describe(remote));
    for (guint i = 0; i < remote->areas->len; i++)
        order(remote, member, "area", g_variant_new("(s)", ((GStrv)remote->areas->pdata[i])[1]));
    if (g_hash_table_size(remote->settings))
        order(remote, member, "settings", all_settings(remote));
    if (remote->place)
        order(remote, member, "place", remote->place);
    order_run(remote, member);
}

void remotes_bring_up(Devices *devices, Member *member)
{
    for (GList *each = devices->remotes.head; each; each = each->next) {
        Remote *remote = each->data;
        if (remote->is_open && remote->device_class == member->device_class)
            bring_up(remote, member);
    }
}

bool remotes_are_awaited(const Devices *devices, const Member *member)
{
    for (GList *each = devices->remotes.head; each; each = each->next) {
        const Remote *remote = each->data;
        if (remote->number > member->last_awaited)
            break;
        if (!remote->is_open && remote->device_class == member->device_class)
            return true;
    }
    return false;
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
            order_start(remote, NULL);
    } else if (action == NCL_STOP || action == NCL_ABORT) {
        remote->is_running = remote->is_whole = false;
        g_hash_table_remove_all(remote->anchors);
        order(remote, NULL, "end", g_variant_new("(b)", action == NCL_ABORT));
    } else if (may_run) {
        order_hold(remote, NULL);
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
        order_anchor(remote, NULL, anchor, action);
}

static void let_run(Playback *playback)
{
    Remote *remote = (Remote *)playback;
    remote->moment = g_get_monotonic_time();
    order_run(remote, NULL);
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
    order(remote, NULL, "properties", g_variant_new("(a{sv})", &changes));
}

static void set_settings(Playback *playback, GVariant *variables)
{
    Remote *remote = (Remote *)playback;
    GVariantIter iter;
    char *name, *value;
    g_variant_iter_init(&iter, variables);
    while (g_variant_iter_next(&iter, "{ss}", &name, &value))
        g_hash_table_replace(remote->settings, name, value);
    order(remote, NULL, "settings", g_variant_new("(@a{ss})", variables));
}

static void add_event(Playback *playback, const NclArea *area)
{
    Remote *remote = (Remote *)playback;
    g_autoptr(GString) markup = g_string_new(NULL);
    ncl_write_element(markup, &area->base, NULL, NULL);
    g_ptr_array_add(remote->areas, g_strdupv((char *[]){(char *)area->base.id, markup->str, NULL}));
    order(remote, NULL, "area", g_variant_new("(s)", markup->str));
}

static void remove_event(Playback *playback, const NclArea *area)
{
    Remote *remote = (Remote *)playback;
    for (guint i = remote->areas->len; i > 0; i--)
        if (g_str_equal(((GStrv)remote->areas->pdata[i - 1])[0], area->base.id))
            g_ptr_array_remove_index(remote->areas, i - 1);
    g_hash_table_remove(remote->anchors, area->base.id);
    order(remote, NULL, "remove-area", g_variant_new("(s)", area->base.id));
}

/* Each device has its own copy of the object, and its own viewer's keys are for that copy alone. */
static void give_key(Playback *playback, const char *key, bool pressed)
{
    Remote *remote = (Remote *)playback;
    Member *speaker = remote->devices->speaker;
    order(remote, speaker && speaker->device_class == remote->device_class ? speaker : NULL, "key",
          g_variant_new("(sb)", key, pressed));
}

void devices_place(Playback *playback, const LayerState *state, int width, int height,
                   gint64 time_zero)
{
    Remote *remote = (Remote *)playback;
    g_autoptr(GVariant) place = g_variant_ref_sink(
        place_write(state, width, height, time_zero ? time_zero : g_get_monotonic_time()));
    if (remote->place && g_variant_equal(remote->place, place))
        return;
    g_clear_pointer(&remote->place, g_variant_unref);
    remote->place = g_variant_ref(place);
    order(remote, NULL, "place", place);
}

static void release(Playback *playback)
{
    Remote *remote = (Remote *)playback;
    order(remote, NULL, "close", g_variant_new("(b)", false));
    roster_flush(remote->devices); /* A first batch may have been waiting for it. */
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
    if (uri && !g_str_has_prefix(uri, "file:") && !order_is_shared_place(uri)) {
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

Remote *remote_find(const Devices *devices, const Member *member, guint32 number)
{
    Remote *remote = g_hash_table_lookup(devices->remotes_by_number, GUINT_TO_POINTER(number));
    return remote && remote->is_open && remote->device_class == member->device_class ? remote
                                                                                     : NULL;
}

int remote_open_file(const Remote *remote, guint index)
{
    return manifest_open(remote->manifest, index);
}
