#include "daemon/supervisor/sandbox/sandbox.h"

#include <glob.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/config/configuration.h"
#include "daemon/supervisor/sandbox/fonts.h"
#include "daemon/supervisor/sandbox/sms-socket.h"

#define SOUND_FILES "/etc/pulse:/etc/pipewire:/etc/alsa:/etc/asound.conf:/etc/group:/etc/machine-id"
#define SYSTEM_PULSE_SOCKET "/run/pulse/native"

enum {
    MAX_FILE_BYTES = 1 << 30,
    MAX_DESCRIPTORS = 16384, /* a shared player has some for each of its objects */
    MAX_TASKS = 4096,
};

struct Sandbox {
    RodaConfinement *confinement; /* until the process has started */
    GStrvBuilder *environment;    /* changes, as RodaChildSpec takes them */
    GString *write_paths;
    SmsSocket *sms;
};

/* They lead to what a player cannot reach, or belong to the formatter's service. */
static const char *const withheld_variables[] = {
    "AT_SPI_BUS_ADDRESS",
    "CREDENTIALS_DIRECTORY",
    "DBUS_SESSION_BUS_ADDRESS",
    "DBUS_STARTER_ADDRESS",
    "DBUS_STARTER_BUS_TYPE",
    "DBUS_SYSTEM_BUS_ADDRESS",
    "JOURNAL_STREAM",
    "NOTIFY_SOCKET",
    "RODA_PLAYER_BUS",
    "RODA_PLAYER_NAME",
    "RODA_SMS_BUS",
    "SSH_AUTH_SOCK",
    "WATCHDOG_PID",
    "WATCHDOG_USEC",
    "XAUTHORITY",
    NULL,
};

static void set_variable(Sandbox *sandbox, const char *name, const char *value)
{
    g_autofree char *change = g_strconcat(name, "=", value, NULL);
    g_strv_builder_add(sandbox->environment, change);
}

static bool allow(Sandbox *sandbox, const char *path, RodaAccess access)
{
    if (access == RODA_ACCESS_WRITE)
        g_string_append_printf(sandbox->write_paths, "%s:", path);
    return roda_confinement_allow(sandbox->confinement, path, access);
}

static void allow_in(Sandbox *sandbox, const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    allow(sandbox, path, RODA_ACCESS_READ);
}

static void allow_matches(Sandbox *sandbox, const char *pattern, RodaAccess access)
{
    glob_t found;
    if (glob(pattern, GLOB_NOSORT, NULL, &found) != 0)
        return;
    for (size_t i = 0; i < found.gl_pathc; i++)
        allow(sandbox, found.gl_pathv[i], access);
    globfree(&found);
}

static bool allow_folder(Sandbox *sandbox, const char *folder)
{
    return g_mkdir_with_parents(folder, 0700) == 0 && allow(sandbox, folder, RODA_ACCESS_WRITE);
}

/* Never the user's own caches, which unconfined programs trust; and no two applications' code. */
static void allow_cache(Sandbox *sandbox, const SandboxSpec *spec)
{
    const char *name = spec->player->name;
    bool is_in_store = spec->store && *spec->store;
    g_autofree char *folder =
        is_in_store ? g_strdup_printf("%s/cache-%s", spec->store, name)
                    : g_build_filename(g_get_user_cache_dir(), "roda", "players", name, NULL);
    /* A player in namespaces can make links in its store. */
    if (is_in_store && g_file_test(folder, G_FILE_TEST_IS_SYMLINK))
        return;
    set_variable(sandbox, RODA_WRITE_PATHS, sandbox->write_paths->str);
    if (!allow_folder(sandbox, folder))
        return;
    set_variable(sandbox, "XDG_CACHE_HOME", folder);
    /* Fontconfig gives up on a folder that it has made, if it cannot then set the mode. */
    g_autofree char *fonts = g_build_filename(folder, "fontconfig", NULL);
    mkdir(fonts, 0700);
}

static char *runtime_path(const char *name)
{
    const char *folder = g_getenv("XDG_RUNTIME_DIR");
    return folder ? g_build_filename(folder, name, NULL) : NULL;
}

/* As libpulse would choose. Left to choose for itself, it would try to make folders. */
static char *pulse_servers(void)
{
    if (g_getenv("PULSE_SERVER"))
        return g_strdup(g_getenv("PULSE_SERVER"));
    g_autofree char *users = runtime_path("pulse/native");
    bool is_there = users && g_file_test(users, G_FILE_TEST_EXISTS);
    return g_strconcat("unix:", is_there ? users : SYSTEM_PULSE_SOCKET, NULL);
}

/* They need not exist: libpulse complains if it is refused a socket, but not if none answers. */
static GPtrArray *find_sound_sockets(void)
{
    GPtrArray *sockets = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *servers = pulse_servers();
    g_auto(GStrv) words = g_strsplit(servers, " ", -1);
    for (char **word = words; *word; word++)
        if (strchr(*word, '/'))
            g_ptr_array_add(sockets, g_strdup(strchr(*word, '/')));
    if (g_getenv("XDG_RUNTIME_DIR"))
        g_ptr_array_add(sockets, runtime_path("pipewire-0"));
    g_ptr_array_add(sockets, g_strdup("/run/pipewire/pipewire-0"));
    return sockets;
}

static bool has_card_and_no_server(const GPtrArray *sockets)
{
    for (guint i = 0; i < sockets->len; i++)
        if (g_file_test(sockets->pdata[i], G_FILE_TEST_EXISTS))
            return false;
    return g_file_test("/dev/snd", G_FILE_TEST_IS_DIR);
}

static void allow_sound(Sandbox *sandbox, const GPtrArray *sockets)
{
    /* Not pcm*c, which are the microphones. */
    static const char *const devices[] = {"/dev/snd/pcm*p", "/dev/snd/control*", "/dev/snd/timer"};
    g_autofree char *servers = pulse_servers();
    set_variable(sandbox, "PULSE_SERVER", servers);
    for (guint i = 0; i < sockets->len; i++)
        roda_confinement_allow_socket(sandbox->confinement, sockets->pdata[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(devices); i++)
        allow_matches(sandbox, devices[i], RODA_ACCESS_DEVICE);
    roda_confinement_allow_list(sandbox->confinement, SOUND_FILES, RODA_ACCESS_READ);
    roda_confinement_allow_list(sandbox->confinement, g_getenv("PULSE_COOKIE"), RODA_ACCESS_READ);
    allow_in(sandbox, g_get_home_dir(), ".asoundrc");
    allow_in(sandbox, g_get_home_dir(), ".pulse-cookie");
    allow_in(sandbox, g_get_home_dir(), ".config/pulse");
    allow_in(sandbox, g_get_user_config_dir(), "pulse");
}

static void allow_listed(Sandbox *sandbox, const Rights *rights)
{
    for (char **path = rights->read_paths; *path; path++)
        allow_matches(sandbox, *path, RODA_ACCESS_RUN);
    for (char **path = rights->write_paths; *path; path++)
        allow_matches(sandbox, *path, RODA_ACCESS_WRITE);
    for (char **path = rights->devices; *path; path++)
        allow_matches(sandbox, *path, RODA_ACCESS_DEVICE);
    for (char **address = rights->sockets; *address; address++)
        roda_confinement_allow_socket(sandbox->confinement, *address);
    /* Drivers learn about their devices there. */
    if (*rights->devices)
        allow(sandbox, "/sys", RODA_ACCESS_READ);
}

static void allow_sms(Sandbox *sandbox, const char *application)
{
    if (!(sandbox->sms = sms_socket_new(application)))
        return;
    g_autofree char *socket = g_strconcat("@", sms_socket_name(sandbox->sms), NULL);
    g_autofree char *address = g_strconcat("unix:abstract=", sms_socket_name(sandbox->sms), NULL);
    roda_confinement_allow_socket(sandbox->confinement, socket);
    set_variable(sandbox, "RODA_SMS_BUS", address);
}

static RodaRights kernel_rights(const SandboxSpec *spec, const GPtrArray *sound_sockets)
{
    bool is_public = spec->has_network && configuration_network() == RODA_NETWORK_PUBLIC;
    bool mixes_itself = sound_sockets && has_card_and_no_server(sound_sockets);
    return (spec->has_network ? RODA_RIGHT_NETWORK : 0) | (is_public ? RODA_RIGHT_ONLY_PUBLIC : 0) |
           (mixes_itself ? RODA_RIGHT_SYSTEM_V : 0) |
           (spec->player->rights.namespaces ? RODA_RIGHT_NAMESPACES : 0);
}

Sandbox *sandbox_new(const SandboxSpec *spec)
{
    const Rights *rights = &spec->player->rights;
    g_autoptr(GPtrArray) sound_sockets = rights->sound ? find_sound_sockets() : NULL;
    RodaLimits limits = {rights->memory, MAX_FILE_BYTES, MAX_DESCRIPTORS, MAX_TASKS};
    Sandbox *sandbox = g_new(Sandbox, 1);
    *sandbox = (Sandbox){roda_confinement_new(kernel_rights(spec, sound_sockets), &limits),
                         g_strv_builder_new(), g_string_new(NULL)};
    g_strv_builder_addv(sandbox->environment, (const char **)withheld_variables);
    /* Without it, libraries would look for the user's entry, and complain. */
    set_variable(sandbox, "HOME", g_get_home_dir());

    for (const GList *path = spec->readable; path; path = path->next)
        allow(sandbox, path->data, RODA_ACCESS_READ);
    for (guint i = 0; i < spec->writable->len; i++)
        allow_folder(sandbox, spec->writable->pdata[i]);
    fonts_allow(sandbox->confinement);
    allow_in(sandbox, g_get_user_cache_dir(), "gstreamer-1.0");
    allow_in(sandbox, g_get_user_data_dir(), "gstreamer-1.0");
    allow_listed(sandbox, rights);
    if (rights->cache)
        allow_cache(sandbox, spec);
    if (rights->sound)
        allow_sound(sandbox, sound_sockets);
    if (rights->sms)
        allow_sms(sandbox, spec->application);
    return sandbox;
}

RodaChild *sandbox_spawn(Sandbox *sandbox, const RodaChildSpec *spec, RodaChildExitFunc exited,
                         void *data, GError **error)
{
    roda_confinement_report_gaps();
    g_autoptr(RodaConfinement) confinement = g_steal_pointer(&sandbox->confinement);
    roda_confinement_allow_command(confinement, spec->argv);
    if (spec->environment)
        g_strv_builder_addv(sandbox->environment, (const char **)spec->environment);
    g_auto(GStrv) environment = g_strv_builder_end(sandbox->environment);
    RodaChildSpec confined = *spec;
    confined.environment = (const char *const *)environment;
    confined.confinement = confinement;
    return roda_child_spawn(&confined, exited, data, error);
}

void sandbox_free(Sandbox *sandbox)
{
    if (!sandbox)
        return;
    roda_confinement_free(sandbox->confinement);
    g_strv_builder_unref(sandbox->environment);
    g_string_free(sandbox->write_paths, TRUE);
    sms_socket_free(sandbox->sms);
    g_free(sandbox);
}
