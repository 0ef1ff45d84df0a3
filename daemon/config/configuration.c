#include "daemon/config/configuration.h"

#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "common/install-config.h"
#include "common/report.h"
#include "daemon/ncl/encoding.h"
#include "daemon/ncl/files.h"

static const struct {
    const char *name;
    const char *value;
} constant_defaults[] = {
    {"system.audioType", "stereo"},
    {"system.audioType(0)", "stereo"},
    {"system.returnBitRate(0)", "0"},
    {"system.classNumber", "0"},
    {"system.devNumber(1)", "0"},
    {"system.devNumber(2)", "0"},
    {"system.classType(1)", "passive"},
    {"system.classType(2)", "active"},
    {"system.luaVersion", "5.1"},
    {"system.ncl.version", "3.0"},
    {"system.GingaNCL.version", RODA_VERSION},
    {"si.numberOfServices", "0"},
    {"si.numberOfPartialServices", "0"},
    {"si.channelNumber", "0"},
    {"default.focusBorderColor", "white"},
    {"default.selBorderColor", "green"},
    {"default.focusBorderWidth", "-3"},
    {"default.focusBorderTransparency", "0"},
    {"channel.virtualKeyboard", "false"},
};

static RodaNetworkPolicy default_network = RODA_NETWORK_ALL;

GStrv configuration_paths(const char *name)
{
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add(builder, g_get_user_config_dir());
    g_strv_builder_addv(builder, (const char **)g_get_system_config_dirs());
    g_strv_builder_add(builder, "/etc");
    g_auto(GStrv) folders = g_strv_builder_end(builder);
    for (char **folder = folders; *folder; folder++) {
        g_autofree char *path = g_build_filename(*folder, "roda", name, NULL);
        g_strv_builder_add(paths, path);
    }
    return g_strv_builder_end(paths);
}

/* The locale's, or Portuguese, the language of most Ginga applications, where it names none. */
static char *local_language(void)
{
    const char *locale = g_get_language_names()[0];
    size_t length = strspn(locale, "abcdefghijklmnopqrstuvwxyz");
    return length == 2 ? g_strndup(locale, length) : g_strdup("pt");
}

static void describe_machine(Settings *settings, int width, int height)
{
    static const char *const languages[] = {"system.language", "system.caption", "system.subtitle"};
    static const char *const sizes[] = {"system.screenSize", "system.screenGraphicSize",
                                        "system.screenSize(0)", "system.screenGraphicSize(0)"};
    for (size_t i = 0; i < G_N_ELEMENTS(constant_defaults); i++)
        settings_set_default(settings, constant_defaults[i].name, constant_defaults[i].value);
    g_autofree char *language = local_language();
    for (size_t i = 0; i < G_N_ELEMENTS(languages); i++)
        settings_set_default(settings, languages[i], language);
    /* Lines first, as table 7-6 has it. */
    g_autofree char *size = g_strdup_printf("%d,%d", height, width);
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++)
        settings_set_default(settings, sizes[i], size);

    g_autofree char *megabytes = g_strdup_printf(
        "%" G_GINT64_FORMAT, (gint64)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) >> 20);
    settings_set_default(settings, "system.memory", megabytes);
    struct utsname system;
    if (uname(&system) == 0)
        settings_set_default(settings, "system.operatingSystem", system.sysname);
}

static void read_settings_file(Settings *settings, const char *path)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autoptr(GError) error = NULL;
    if (!configuration_read(file, path, &error)) {
        if (!g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT))
            roda_report(path, "warning", "the file is ignored: %s", error->message);
        return;
    }
    g_auto(GStrv) names = g_key_file_get_keys(file, "Settings", NULL, NULL);
    for (char **name = names; name && *name; name++) {
        g_autofree char *value = g_key_file_get_value(file, "Settings", *name, NULL);
        settings_set(settings, *name, g_strstrip(value));
    }
}

bool configuration_read(GKeyFile *file, const char *path, GError **error)
{
    g_autoptr(GBytes) bytes = ncl_read_file(path, 1 << 20, error);
    g_autoptr(NclDiagnostics) diagnostics = ncl_diagnostics_new(false, 1);
    g_autoptr(GString) text = bytes ? ncl_decode(bytes, path, diagnostics) : NULL;
    if (bytes && !text)
        g_set_error(error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_UNKNOWN_ENCODING, "it is not text");
    return text && g_key_file_load_from_data(file, text->str, text->len, G_KEY_FILE_NONE, error);
}

char *configuration_lookup(const char *group, const char *key, char **path)
{
    g_auto(GStrv) paths = configuration_paths("settings.conf");
    for (char **each = paths; *each; each++) {
        g_autoptr(GKeyFile) file = g_key_file_new();
        char *value = configuration_read(file, *each, NULL)
                          ? g_key_file_get_value(file, group, key, NULL)
                          : NULL;
        if (value && path)
            *path = g_strdup(*each);
        if (value)
            return g_strstrip(value);
    }
    return NULL;
}

void configuration_set_default_network(RodaNetworkPolicy policy)
{
    default_network = policy;
}

static char *configured_network(void)
{
    const char *given = g_getenv("RODA_NETWORK");
    char *name = given ? g_strdup(given) : configuration_lookup("Receiver", "Network", NULL);
    return name ? g_strstrip(name) : g_strdup(roda_network_policy_name(default_network));
}

RodaNetworkPolicy configuration_network(void)
{
    static bool is_known;
    static RodaNetworkPolicy policy = RODA_NETWORK_OFF;
    g_autofree char *name = is_known ? NULL : configured_network();
    if (name && !roda_network_policy_parse(name, &policy))
        roda_print_warning(
            "the network is off, because its policy is \"%s\", not off, public or all", name);
    is_known = true;
    return policy;
}

Settings *configuration_settings(int width, int height, char *const *overrides)
{
    Settings *settings = settings_new();
    describe_machine(settings, width, height);
    g_auto(GStrv) paths = configuration_paths("settings.conf");
    for (guint i = g_strv_length(paths); i > 0; i--)
        read_settings_file(settings, paths[i - 1]);
    for (; overrides && *overrides; overrides++) {
        g_auto(GStrv) parts = g_strsplit(*overrides, "=", 2);
        if (parts[0] && parts[1])
            settings_set(settings, parts[0], parts[1]);
    }
    return settings;
}
