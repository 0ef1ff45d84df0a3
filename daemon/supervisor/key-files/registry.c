#include "daemon/supervisor/key-files/registry.h"

#include <string.h>

#include "common/paths.h"
#include "common/report.h"
#include "common/scheme.h"
#include "daemon/config/configuration.h"
#include "daemon/ncl/files.h"

#define SUFFIX ".player"

enum {
    KEY_FILE_VERSION = 1,
    MAX_BUS_NAME = 255,
};

struct Registry {
    GPtrArray *players; /* the one that wins comes first */
};

static const NclKeyword processes[] = {{"shared", false}, {"per-object", true}, {0}};
static const NclKeyword appetites[] = {
    {"false", KEYS_NEVER}, {"when-scrolling", KEYS_WHEN_SCROLLING}, {"true", KEYS_ALWAYS}, {0}};

void player_info_free(PlayerInfo *player)
{
    if (!player)
        return;
    g_free(player->bus_name);
    g_free(player->name);
    g_strfreev(player->command);
    g_strfreev(player->media_types);
    g_strfreev(player->extensions);
    g_strfreev(player->schemes);
    rights_clear(&player->rights);
    g_free(player);
}

static GStrv read_command(GKeyFile *file, GError **error)
{
    GStrv command = NULL;
    g_autofree char *line = g_key_file_get_value(file, KEY_FILE_GROUP, "Exec", error);
    if (!line || !g_shell_parse_argv(line, NULL, &command, error))
        return NULL;
    g_autofree char *ours = strchr(command[0], '/') ? NULL : roda_path_of_program(command[0]);
    if (ours && g_file_test(ours, G_FILE_TEST_IS_EXECUTABLE)) {
        g_free(command[0]);
        command[0] = g_steal_pointer(&ours);
    }
    return command;
}

static char *read_bus_name(GKeyFile *file, GError **error)
{
    char *name = g_strstrip(g_key_file_get_value(file, KEY_FILE_GROUP, "BusName", NULL));
    if (g_key_file_has_key(file, KEY_FILE_GROUP, "Exec", NULL))
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE,
                    "it has both Exec and BusName: expected one of them");
    else if (strlen(name) > MAX_BUS_NAME ||
             !g_regex_match_simple("^[A-Z_-][\\w-]*(\\.[A-Z_-][\\w-]*)+$", name,
                                   G_REGEX_CASELESS | G_REGEX_RAW, 0))
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE,
                    "BusName=%s: expected a well-known name, such as com.example.Player", name);
    return name;
}

static char *name_of(const char *path)
{
    g_autofree char *file = g_path_get_basename(path);
    size_t suffix = g_str_has_suffix(file, SUFFIX) ? strlen(SUFFIX) : 0;
    return g_utf8_make_valid(file, (gssize)(strlen(file) - suffix));
}

PlayerInfo *player_info_load(const char *path, GError **error)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    if (!configuration_read(file, path, error))
        return NULL;
    int version = g_key_file_get_integer(file, KEY_FILE_GROUP, "Version", NULL);
    if (version > KEY_FILE_VERSION) {
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE,
                    "Version=%d is for a later Roda, which reads up to %d", version,
                    KEY_FILE_VERSION);
        return NULL;
    }
    g_autoptr(PlayerInfo) player = g_new0(PlayerInfo, 1);
    player->name = name_of(path);
    if (g_key_file_has_key(file, KEY_FILE_GROUP, "BusName", NULL))
        player->bus_name = read_bus_name(file, error);
    else
        player->command = read_command(file, error);
    player->media_types = key_file_words(file, "MediaTypes", "");
    player->extensions = key_file_words(file, "Extensions", "");
    player->schemes = key_file_words(file, "Schemes", "file");
    player->per_object = key_file_choice(file, "Process", processes, error);
    player->keys = key_file_choice(file, "TakesKeys", appetites, error);
    player->reports_position = key_file_choice(file, "ReportsPosition", ncl_booleans, error);
    player->is_imperative = key_file_choice(file, "Imperative", ncl_booleans, error);
    player->is_fallback = key_file_choice(file, "Fallback", ncl_booleans, error);
    player->is_restorable = !g_key_file_has_key(file, KEY_FILE_GROUP, "Restorable", NULL) ||
                            key_file_choice(file, "Restorable", ncl_booleans, error);
    rights_read(&player->rights, file, error);
    return *error ? NULL : g_steal_pointer(&player);
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static void read_folder(Registry *registry, const char *folder)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    for (const char *entry; entries && (entry = g_dir_read_name(entries));)
        if (g_str_has_suffix(entry, SUFFIX))
            g_ptr_array_add(files, g_strdup(entry));
    g_ptr_array_sort(files, compare_names);

    for (guint i = 0; i < files->len; i++) {
        const char *file = files->pdata[i];
        g_autofree char *name = name_of(file);
        g_autofree char *path = g_build_filename(folder, file, NULL);
        g_autoptr(GError) error = NULL;
        PlayerInfo *player = registry_find(registry, name) ? NULL : player_info_load(path, &error);
        if (player) {
            player->registry = registry;
            g_ptr_array_add(registry->players, player);
        }
        if (error)
            roda_report(path, "warning", "the player is ignored: %s", error->message);
    }
}

Registry *registry_load(void)
{
    Registry *registry = g_new(Registry, 1);
    registry->players = g_ptr_array_new_with_free_func((GDestroyNotify)player_info_free);
    g_auto(GStrv) folders = configuration_paths("players");
    for (char **folder = folders; *folder; folder++)
        read_folder(registry, *folder);
    g_autofree char *built_in = roda_path_of_data("players");
    read_folder(registry, built_in);
    return registry;
}

void registry_free(Registry *registry)
{
    if (!registry)
        return;
    g_ptr_array_unref(registry->players);
    g_free(registry);
}

const PlayerInfo *registry_find(const Registry *registry, const char *name)
{
    for (guint i = 0; name && i < registry->players->len; i++)
        if (g_str_equal(((PlayerInfo *)registry->players->pdata[i])->name, name))
            return registry->players->pdata[i];
    return NULL;
}

char *registry_list_names(const Registry *registry)
{
    g_autofree char **names = g_new0(char *, registry->players->len + 1);
    for (guint i = 0; i < registry->players->len; i++)
        names[i] = ((PlayerInfo *)registry->players->pdata[i])->name;
    qsort(names, registry->players->len, sizeof *names, compare_names);
    return g_strjoinv(",", names);
}

static bool lists(GStrv list, const char *item)
{
    return item && *item && g_strv_contains((const char *const *)list, item);
}

static bool is_web(const char *scheme)
{
    return g_strcmp0(scheme, "http") == 0 || g_strcmp0(scheme, "https") == 0;
}

bool registry_needs_download(const PlayerInfo *player, const char *uri)
{
    const char *scheme = roda_uri_scheme(uri);
    return is_web(scheme) && !(player && lists(player->schemes, scheme));
}

static const PlayerInfo *choose(const Registry *registry, const char *uri, const char *given_type)
{
    const char *scheme = roda_uri_scheme(uri);
    g_autofree char *extension = ncl_uri_extension(uri);
    g_autofree char *type = g_ascii_strdown(given_type ? given_type : "", -1);
    type[strcspn(type, "; ")] = '\0';
    g_autofree char *family = g_strdup_printf("%.*s/*", (int)strcspn(type, "/"), type);

    const PlayerInfo *best = NULL;
    int best_score = 0;
    for (guint i = 0; i < registry->players->len; i++) {
        const PlayerInfo *player = registry->players->pdata[i];
        if (!is_web(scheme) && !lists(player->schemes, scheme))
            continue;
        bool is_stream = !is_web(scheme) && g_strcmp0(scheme, "file") != 0;
        int score = lists(player->media_types, type) || lists(player->media_types, family) ? 3
                    : lists(player->extensions, extension)                                 ? 2
                                                           : player->is_fallback || is_stream;
        if (score > best_score) {
            best = player;
            best_score = score;
        }
    }
    return best;
}

const PlayerInfo *registry_choose(const Registry *registry, const char *uri, const char *type,
                                  const char *name)
{
    const PlayerInfo *named = registry_find(registry, name);
    return named ? named : choose(registry, uri, type);
}

bool registry_inspect(const Registry *registry, const ContentSource *source, ContentTraits *traits,
                      NclDiagnostics *diagnostics, GError **error)
{
    g_autofree char *uri = ncl_locate(source->element, source->reference, diagnostics, error);
    if (uri && source->is_document)
        *traits = (ContentTraits){g_steal_pointer(&uri), .is_costly = true};
    if (!uri)
        return traits->uri;

    const PlayerInfo *player = registry_find(registry, source->player);
    if (source->player && !player)
        ncl_report(diagnostics, NCL_WARNING, source->element,
                   "there is no player \"%s\", so the usual one is used", source->player);
    if (!player && !(player = choose(registry, uri, source->type))) {
        g_set_error(error, NCL_URI_ERROR, 0, "no player takes this kind of source");
        return false;
    }
    *traits = (ContentTraits){g_steal_pointer(&uri),    player->name,          player->keys,
                              player->reports_position, player->is_imperative, player->per_object};
    return true;
}
