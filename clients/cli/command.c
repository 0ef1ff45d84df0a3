/*
 * One table describes every option, for the parser and for --help. Values are taken as bytes,
 * whatever the locale, because file names need not be text.
 */
#include "clients/cli/command.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "clients/cli/step.h"
#include "clients/cli/usage.h"
#include "clients/devices-config.h"
#include "common/paths.h"
#include "protocol/network-policy.h"
#include "protocol/screen-size.h"

enum {
    FIRST_ACTIVE_CLASS = 2,
    LAST_CLASS = 16,
};

bool become_program(const char *name, char **words, GError **error)
{
    g_autofree char *program = roda_path_of_program(name);
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    g_strv_builder_add(arguments, program);
    g_strv_builder_addv(arguments, (const char **)words);
    g_auto(GStrv) argv = g_strv_builder_end(arguments);
    execv(program, argv);
    g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot run %s: %s", program,
                errno == ENOENT ? "this Roda was built without it" : g_strerror(errno));
    return false;
}

static bool take_size(Command *command, const char *value, GError **error)
{
    return roda_screen_size_parse(value, &command->width, &command->height) ||
           usage_error(error, "a size is WxH, each from 1 to %d", RODA_MAX_SCREEN_SIDE);
}

static bool take_setting(Command *command, const char *value, GError **error)
{
    if (!strchr(value, '=') || *value == '=' || !g_utf8_validate(value, -1, NULL))
        return usage_error(error, "a setting is NAME=VALUE, in UTF-8");
    g_ptr_array_add(command->settings, g_strdup(value));
    return true;
}

static bool take_step(Command *command, const char *value, GError **error)
{
    Step step = {0};
    if (!step_parse(&step, value, error))
        return false;
    guint place = command->steps->len;
    while (place > 0 && g_array_index(command->steps, Step, place - 1).time > step.time)
        place--;
    g_array_insert_val(command->steps, place, step);
    return true;
}

static bool take_choice(const char **choice, const char *const *choices, const char *value,
                        GError **error)
{
    for (const char *const *each = choices; *each; each++) {
        if (g_str_equal(*each, value)) {
            *choice = *each;
            return true;
        }
    }
    g_autofree char *list = g_strjoinv(", ", (char **)choices);
    return usage_error(error, "the choices are %s", list);
}

static bool take_edition(Command *command, const char *value, GError **error)
{
    static const char *const editions[] = {"ncl2006", "ncl2011", NULL};
    return take_choice(&command->edition, editions, value, error);
}

static bool take_profile(Command *command, const char *value, GError **error)
{
    static const char *const profiles[] = {"enhanced", "basic", "portable", NULL};
    return take_choice(&command->profile, profiles, value, error);
}

static bool take_text(char **text, const char *value, GError **error)
{
    g_free(*text);
    *text = g_strdup(value);
    return *value || usage_error(error, "the value is empty");
}

static bool take_output(Command *command, const char *value, GError **error)
{
    return take_text(&command->output, value, error);
}

static bool take_address(Command *command, const char *value, GError **error)
{
    return take_text(&command->address, value, error);
}

static bool take_root(Command *command, const char *value, GError **error)
{
    return take_text(&command->root, value, error) &&
           (g_file_test(value, G_FILE_TEST_IS_DIR) ||
            usage_error(error, "there is no such folder"));
}

static bool take_service(Command *command, const char *value, GError **error)
{
    return take_text(&command->service, value, error) &&
           (g_str_equal(value, "one-seg") ||
            g_ascii_string_to_unsigned(value, 10, 1, G_MAXUINT16, NULL, NULL) ||
            usage_error(error, "a service is a number from 1 to 65535, or one-seg"));
}

static bool take_devices(Command *command, const char *value, GError **error)
{
    g_autofree char *host = devices_parse_address(value, &(guint16){0});
    g_free(command->devices);
    command->devices = g_strdup(value);
    return host || g_str_equal(value, DEVICES_OFF) ||
           usage_error(error, "expected ADDRESS:PORT, such as 0.0.0.0:8080, or off");
}

static bool take_class(Command *command, const char *value, GError **error)
{
    guint64 number;
    if (!g_ascii_string_to_unsigned(value, 10, FIRST_ACTIVE_CLASS, LAST_CLASS, &number, NULL))
        return usage_error(error, "an active class is from %d to %d", FIRST_ACTIVE_CLASS,
                           LAST_CLASS);
    command->device_class = (int)number;
    return true;
}

/* The policy is the same for every process of the receiver, so it travels in the environment. */
static bool take_network(Command *command, const char *value, GError **error)
{
    if (!roda_network_policy_parse(value, &(RodaNetworkPolicy){0}))
        return usage_error(error, "the choices are off, public, all");
    return g_setenv("RODA_NETWORK", value, TRUE);
}

/* An option either has a value, which `take` reads, or sets the bool at offset `flag`. */
typedef struct {
    OptionGroups group; /* 0 for every verb */
    const char *name;
    const char *help;
    const char *placeholder;
    bool (*take)(Command *command, const char *value, GError **error);
    size_t flag;
    char letter;
} Option;

static const Option options[] = {
    {OPTIONS_OUTPUT, "output", "where to write the drawing", "OUT.svg", take_output, .letter = 'o'},
    {OPTIONS_RUN, "size", "the screen; 1280x720 unless given", "WxH", take_size},
    {OPTIONS_RUN, "headless", "open no window", .flag = offsetof(Command, headless)},
    {OPTIONS_RUN, "set", "a settings variable, such as system.language=es", "NAME=VALUE",
     take_setting},
    {OPTIONS_RUN, "at", "then do a key, pointer, shot, edit or quit", "'TIME STEP'", take_step},
    {OPTIONS_TRACE, "trace", "write the events there; - is standard output", "FILE", take_output},
    {OPTIONS_DIALECT, "strict", "refuse what the standard says to refuse",
     .flag = offsetof(Command, strict)},
    {OPTIONS_DIALECT, "edition", "ncl2006 or ncl2011; detected unless given", "EDITION",
     take_edition},
    {OPTIONS_DIALECT, "profile", "enhanced (the default), basic or portable", "PROFILE",
     take_profile},
    {OPTIONS_DIALECT | OPTIONS_NETWORK, "network",
     "what may be reached: off, public or all addresses", "POLICY", take_network},
    {OPTIONS_SOURCE, "watch", "apply the document again whenever it is saved",
     .flag = offsetof(Command, watch)},
    {OPTIONS_SOURCE, "root", "scripts and pages read nothing above this folder", "DIR", take_root},
    {OPTIONS_DEVICES, "devices", "accept second screens there; port 0 picks one", "ADDRESS:PORT",
     take_devices},
    {OPTIONS_DEVICES, "devices-code", "show their address as a QR code until one joins",
     .flag = offsetof(Command, devices_code)},
    {OPTIONS_DEVICES, "devices-view", "let their page show and click the main screen",
     .flag = offsetof(Command, devices_view)},
    {OPTIONS_CLASS, "class", "the class of devices to join; 2 unless given", "N", take_class},
    {OPTIONS_SERVICE, "service", "of a stream: its program_number, or one-seg", "SERVICE",
     take_service},
    {OPTIONS_PLAYERS, "players", "also print the messages to and from players",
     .flag = offsetof(Command, players)},
    {OPTIONS_JSON, "json", "print JSON", .flag = offsetof(Command, json)},
    {OPTIONS_ADDRESS, "address", "session, system, or what `roda play` printed", "ADDRESS",
     take_address},
    {0, "help", "show this help", .flag = offsetof(Command, help), .letter = 'h'},
};

static bool is_offered(const Option *option, OptionGroups groups)
{
    return !option->group || option->group & groups;
}

/* `spelling` is "--name" or "-l". */
static gboolean on_option(const char *spelling, const char *value, void *command, GError **error)
{
    const Option *option = options;
    while (spelling[1] != option->letter && !g_str_equal(spelling + 2, option->name))
        option++;
    if (!option->take) {
        G_STRUCT_MEMBER(bool, command, option->flag) = true;
        return TRUE;
    }
    if (option->take(command, value, error))
        return TRUE;
    g_prefix_error(error, "%s '%s': ", spelling, value);
    return FALSE;
}

/* Puts "--" before the first negative number, which would be taken for an option. */
static GStrv escape_negative_numbers(char **words)
{
    g_autoptr(GStrvBuilder) escaped = g_strv_builder_new();
    for (bool options_ended = false; *words; words++) {
        const char *word = *words;
        bool is_number = word[0] == '-' && (g_ascii_isdigit(word[1]) || word[1] == '.');
        if (is_number && !options_ended)
            g_strv_builder_add(escaped, "--");
        options_ended |= is_number || g_str_equal(word, "--");
        g_strv_builder_add(escaped, word);
    }
    return g_strv_builder_end(escaped);
}

bool command_parse(Command *command, char **words, OptionGroups groups, GError **error)
{
    *command = (Command){
        .verb = words[0],
        .settings = g_ptr_array_new_with_free_func(g_free),
        .steps = g_array_new(FALSE, FALSE, sizeof(Step)),
    };
    roda_screen_size_parse(NULL, &command->width, &command->height);
    g_array_set_clear_func(command->steps, (GDestroyNotify)step_clear);

    GOptionEntry entries[G_N_ELEMENTS(options) + 2] = {
        {G_OPTION_REMAINING, .arg = G_OPTION_ARG_FILENAME_ARRAY, .arg_data = &command->operands},
    };
    size_t count = 1;
    for (const Option *option = options; option < options + G_N_ELEMENTS(options); option++)
        if (is_offered(option, groups))
            entries[count++] =
                (GOptionEntry){option->name, option->letter,
                               option->take ? G_OPTION_FLAG_FILENAME : G_OPTION_FLAG_NO_ARG,
                               G_OPTION_ARG_CALLBACK, on_option};

    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_set_main_group(context, g_option_group_new("", "", "", command, NULL));
    g_option_context_add_main_entries(context, entries, NULL);
    g_auto(GStrv) unparsed =
        groups & OPTIONS_VALUES ? escape_negative_numbers(words) : g_strdupv(words);
    bool parsed = g_option_context_parse_strv(context, &unparsed, error);
    if (!command->operands)
        command->operands = g_new0(char *, 1);
    return parsed;
}

void command_clear(Command *command)
{
    g_strfreev(command->operands);
    g_clear_pointer(&command->settings, g_ptr_array_unref);
    g_clear_pointer(&command->steps, g_array_unref);
    g_free(command->output);
    g_free(command->address);
    g_free(command->root);
    g_free(command->devices);
    g_free(command->service);
}

void command_print_options(OptionGroups groups)
{
    for (const Option *option = options; option < options + G_N_ELEMENTS(options); option++) {
        if (!is_offered(option, groups))
            continue;
        g_autoptr(GString) usage = g_string_new(NULL);
        if (option->letter)
            g_string_printf(usage, "-%c, ", option->letter);
        g_string_append_printf(usage, "--%s %s", option->name,
                               option->placeholder ? option->placeholder : "");
        printf("  %-22s %s\n", usage->str, option->help);
    }
}

void command_forward_screen(const Command *command, GStrvBuilder *arguments)
{
    g_autofree char *size = g_strdup_printf("%dx%d", command->width, command->height);
    g_strv_builder_add_many(arguments, "--size", size, NULL);
    for (guint i = 0; i < command->settings->len; i++)
        g_strv_builder_add_many(arguments, "--set", command->settings->pdata[i], NULL);
}
