#include "daemon/devices/following.h"

#include <string.h>

#include "daemon/devices/commands.h"
#include "daemon/ncl/received-folder.h"
#include "daemon/ncl/uri.h"
#include "protocol/keys.h"

struct Following {
    char *document; /* its URI */
    char *folder;   /* likewise, ending in "/" */
    char *path;     /* its path: the parent's documents may name no file outside it */
    int device_class;
    const FollowingEvents *events;
    void *data;
    bool is_expected;
    Presentation *presentation;
    Follower *follower;
    gint64 time_zero;
};

/* One command. `time_zero` is that of the document here, on the parent's clock. */
typedef struct {
    Following *following;
    guint32 object;
    Followed *followed;
    GVariant *arguments;
    gint64 time_zero;
} DeviceCommand;

/* NULL for a place that would lead to this machine's own files. */
static char *uri_of_place(const Following *following, const char *place)
{
    if (is_shared_place(place))
        return g_strdup(place);
    g_autofree char *uri =
        g_uri_resolve_relative(following->folder, place, G_URI_FLAGS_ENCODED, NULL);
    g_autofree char *path = uri ? ncl_uri_to_path(uri) : NULL;
    return path && ncl_path_is_inside(path, following->path) ? g_steal_pointer(&uri) : NULL;
}

static GVariant *localise_properties(const Following *following, GVariant *given)
{
    g_auto(GVariantDict) properties = G_VARIANT_DICT_INIT(given);
    const char *style;
    if (given && g_variant_lookup(given, "style", "&s", &style) && *style) {
        g_autofree char *uri = uri_of_place(following, style);
        g_variant_dict_insert(&properties, "style", "s", uri ? uri : "");
    }
    return g_variant_ref_sink(g_variant_dict_end(&properties));
}

static void obey_open(const DeviceCommand *command)
{
    const Following *following = command->following;
    g_autoptr(GVariant) keys = g_variant_get_child_value(command->arguments, 0);
    g_autoptr(GVariant) given = g_variant_lookup_value(keys, "properties", G_VARIANT_TYPE_VARDICT);
    g_autoptr(GVariant) properties = localise_properties(following, given);
    g_autofree const char **declared = NULL;
    const char *document = "", *source = NULL;
    gboolean is_document = FALSE;
    FollowedSpec spec = {.id = "object", .properties = properties};
    g_variant_lookup(keys, "id", "&s", &spec.id);
    g_variant_lookup(keys, "type", "&s", &spec.type);
    g_variant_lookup(keys, "player", "&s", &spec.player);
    g_variant_lookup(keys, "offset", "x", &spec.offset);
    g_variant_lookup(keys, "document", "&s", &document);
    g_variant_lookup(keys, "source", "&s", &source);
    g_variant_lookup(keys, "nested", "b", &is_document);
    g_variant_lookup(keys, "declared", "^a&s", &declared);

    g_autofree char *document_uri = uri_of_place(following, document);
    g_autofree char *source_uri = source ? uri_of_place(following, source) : NULL;
    spec.document = document_uri && *document ? document_uri : following->document;
    /* A folder cannot be played, so the object fails as any with a bad file does. */
    spec.source = source && !source_uri ? following->folder : source_uri;
    spec.is_document = is_document && source_uri;
    spec.declared = declared;
    spec.offset = MAX(command_time(spec.offset), 0);
    follower_open(following->follower, command->object, &spec);
}

static const char *first_text(const DeviceCommand *command)
{
    const char *text;
    g_variant_get_child(command->arguments, 0, "&s", &text);
    return text;
}

static void obey_area(const DeviceCommand *command)
{
    followed_add_area(command->followed, first_text(command));
}

static void obey_remove_area(const DeviceCommand *command)
{
    followed_remove_area(command->followed, first_text(command));
}

static void obey_properties(const DeviceCommand *command)
{
    g_autoptr(GVariant) given = g_variant_get_child_value(command->arguments, 0);
    g_autoptr(GVariant) properties = localise_properties(command->following, given);
    followed_set_properties(command->followed, properties);
}

static void obey_settings(const DeviceCommand *command)
{
    g_autoptr(GVariantIter) iter = NULL;
    const char *name, *value;
    g_variant_get(command->arguments, "(a{ss})", &iter);
    while (g_variant_iter_next(iter, "{&s&s}", &name, &value))
        follower_set_variable(command->following->follower, name, value);
}

static void obey_place(const DeviceCommand *command)
{
    Place place;
    place_read(command->arguments, command->time_zero, &place);
    followed_set_place(command->followed, &place.state, place.is_blank, place.width, place.height);
}

static void obey_start(const DeviceCommand *command)
{
    guint32 run;
    gint64 position, moment;
    g_variant_get(command->arguments, "(uxx)", &run, &position, &moment);
    followed_start(command->followed, run, MAX(command_time(position), 0),
                   command_time(moment) - command->time_zero);
}

static void obey_hold(const DeviceCommand *command)
{
    gboolean paused;
    gint64 position, moment;
    g_variant_get(command->arguments, "(bxx)", &paused, &position, &moment);
    followed_hold(command->followed, paused, MAX(command_time(position), 0),
                  command_time(moment) - command->time_zero);
}

static void obey_end(const DeviceCommand *command)
{
    gboolean aborts;
    g_variant_get(command->arguments, "(b)", &aborts);
    followed_end(command->followed, aborts ? NCL_ABORT : NCL_STOP);
}

static void obey_anchor(const DeviceCommand *command)
{
    guint32 run;
    const char *id, *name;
    int action;
    g_variant_get(command->arguments, "(u&s&s)", &run, &id, &name);
    if (ncl_parse_keyword(name, ncl_actions, &action) && action <= NCL_RESUME)
        followed_instruct_anchor(command->followed, run, id, action);
}

static void obey_press(const DeviceCommand *command)
{
    const char *key = roda_key_lookup(first_text(command));
    if (key)
        follower_press(command->following->follower, key);
}

static void obey_key(const DeviceCommand *command)
{
    const char *key = roda_key_lookup(first_text(command));
    gboolean pressed;
    g_variant_get_child(command->arguments, 1, "b", &pressed);
    if (key)
        followed_key(command->followed, key, pressed);
}

static void obey_close(const DeviceCommand *command)
{
    followed_close(command->followed);
}

static const struct {
    const char *name;
    const char *type;
    bool needs_object;
    void (*obey)(const DeviceCommand *command);
} commands[] = {
    {"open", "(a{sv})", false, obey_open},
    {"area", "(s)", true, obey_area},
    {"remove-area", "(s)", true, obey_remove_area},
    {"properties", "(a{sv})", true, obey_properties},
    {"settings", "(a{ss})", false, obey_settings},
    {"place", COMMAND_PLACE_TYPE, true, obey_place},
    {"start", "(uxx)", true, obey_start},
    {"hold", "(bxx)", true, obey_hold},
    {"end", "(b)", true, obey_end},
    {"anchor", "(uss)", true, obey_anchor},
    {"press", "(s)", false, obey_press},
    {"key", "(sb)", true, obey_key},
    {"close", "(b)", true, obey_close},
};

static void obey(const char *name, DeviceCommand *command)
{
    command->followed = follower_find(command->following->follower, command->object);
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        if (g_str_equal(name, commands[i].name) &&
            (command->followed || !commands[i].needs_object) &&
            g_variant_is_of_type(command->arguments, G_VARIANT_TYPE(commands[i].type)))
            commands[i].obey(command);
}

void following_obey(Following *following, GVariant *arguments)
{
    g_autoptr(GVariantIter) iter = NULL;
    gint64 ahead;
    g_variant_get(arguments, "(a(suv)x)", &iter, &ahead);
    DeviceCommand command = {following, .time_zero = following->time_zero + command_time(ahead)};
    const char *name;
    follower_begin(following->follower);
    while (g_variant_iter_loop(iter, "(&suv)", &name, &command.object, &command.arguments))
        obey(name, &command);
    follower_finish(following->follower);
}

void following_consider(Following *following, Presentation *presentation)
{
    if (!following->is_expected ||
        !g_str_equal(presentation_document(presentation)->uri, following->document))
        return;
    following->is_expected = false;
    following->presentation = presentation;
    following->follower = follower_new(presentation, following->device_class,
                                       &following->events->follower, following->data);
}

void following_note_started(Following *following, const Presentation *presentation,
                            gint64 time_zero)
{
    if (presentation != following->presentation)
        return;
    following->time_zero = time_zero;
    following->events->started(following->data);
}

void following_forget(Following *following, const Presentation *presentation)
{
    if (presentation != following->presentation)
        return;
    following->events->ended(following->data);
    g_clear_pointer(&following->follower, follower_free);
    following->presentation = NULL;
}

Presentation *following_presentation(const Following *following)
{
    return following->presentation;
}

static void close_folder(Following *following)
{
    if (following->path)
        ncl_received_folder_remove(following->path);
    g_free(following->path);
    g_free(following->document);
    g_free(following->folder);
}

void following_expect(Following *following, const char *path, int device_class,
                      const FollowingEvents *events, void *data)
{
    close_folder(following);
    char *document = g_filename_to_uri(path, NULL, NULL);
    *following = (Following){document,
                             g_strndup(document, strrchr(document, '/') + 1 - document),
                             g_path_get_dirname(path),
                             device_class,
                             events,
                             data,
                             .is_expected = true};
    ncl_received_folder_add(following->path, "parent");
}

void following_stop_expecting(Following *following)
{
    following->is_expected = false;
}

const char *following_document(const Following *following)
{
    return following->document;
}

const char *following_folder(const Following *following)
{
    return following->folder;
}

Following *following_new(void)
{
    return g_new0(Following, 1);
}

void following_free(Following *following)
{
    if (!following)
        return;
    close_folder(following);
    g_free(following);
}
