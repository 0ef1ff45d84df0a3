/* `roda`: the table of verbs, their help, and the exit status. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "clients/cli/author.h"
#include "clients/cli/edit.h"
#include "clients/cli/monitor.h"
#include "clients/cli/play.h"
#include "clients/cli/remote.h"
#include "clients/cli/status.h"
#include "clients/cli/tune.h"
#include "clients/cli/usage.h"
#include "common/install-config.h"
#include "common/report.h"
#include "protocol/keys.h"

typedef struct {
    const char *name;
    const char *operands;
    guint least, most;
    OptionGroups options;
    /* On failure it either sets `error` or has already told the user why. */
    bool (*run)(const Command *command, GError **error);
    const char *summary;
    const char *details;
    void (*print_list)(void); /* after the details; may be NULL */
    bool is_program; /* roda-NAME takes the words as typed, and has its own options and help */
} Verb;

static void print_keys(void)
{
    int column = 0;
    for (const char *const *word = roda_key_names; *word; word++) {
        column += printf("%s%s", column ? " " : "  ", *word);
        if (!word[1] || column + strlen(word[1]) >= HELP_COLUMNS) {
            putchar('\n');
            column = 0;
        }
    }
}

static const Verb verbs[] = {
    {"play", "SOURCE", 1, 1,
     OPTIONS_RUN | OPTIONS_DIALECT | OPTIONS_TRACE | OPTIONS_SOURCE | OPTIONS_DEVICES |
         OPTIONS_SERVICE,
     verb_play, "Start a receiver and present a document, folder, URL or stream",
     "Ends when the document does, or after the last --at step if that is later.\n"
     "A transport stream is a file, or a udp:, rtp:, http: or dvb: URI. Its time\n"
     "zero is its first picture, and a file ends with its last.\n"
     "On a keyboard, F1 to F4 are RED, GREEN, YELLOW and BLUE."},
    {"serve", "", 0, 0, OPTIONS_RUN | OPTIONS_NETWORK | OPTIONS_TRACE | OPTIONS_DEVICES, verb_play,
     "Start a receiver with no document",
     "Prints its bus's address when it is ready, and runs until it is told to quit.\n"
     "The times of --at steps count from then."},
    {"join", "URL", 1, 1, OPTIONS_RUN | OPTIONS_NETWORK | OPTIONS_TRACE | OPTIONS_CLASS, verb_join,
     "Be a second screen of another receiver",
     "URL is what that receiver printed when it was started with --devices. Ends when\n"
     "it does. The times of --at steps count from having joined."},
    {"trace", "DOC", 1, 1, OPTIONS_RUN | OPTIONS_DIALECT | OPTIONS_TRACE, verb_trace,
     "Run a document on a virtual clock and print its events",
     "There is no display and no script runs. Ends at a quit step, when nothing\n"
     "more is due, or after one virtual hour."},
    {"check", "DOC...", 1, G_MAXUINT, OPTIONS_DIALECT | OPTIONS_JSON, verb_check,
     "Report every problem in documents", "The exit status is 1 if any of them is an error."},
    {"timeline", "DOC -o OUT.svg", 1, 1, OPTIONS_RUN | OPTIONS_DIALECT | OPTIONS_OUTPUT,
     verb_timeline, "Draw a run of a document as a chart",
     "The run is that of `roda trace`, with a bar for each object."},
    {"key", "KEY", 1, 1, OPTIONS_ADDRESS, verb_act, "Press a key of the running receiver",
     "Returns when the links that it triggers have run. The keys, in any case:", print_keys},
    {"pointer", "X Y", 2, 2, OPTIONS_ADDRESS, verb_act, "Click on the running receiver's screen",
     "X and Y are pixels from the top left corner."},
    {"shot", "FILE.png", 1, 1, OPTIONS_ADDRESS, verb_act, "Save the running receiver's screen",
     "Waits until all that has been started is drawn."},
    {"edit", "COMMAND ARG...", 1, G_MAXUINT, OPTIONS_ADDRESS | OPTIONS_VALUES, verb_act,
     "Give the running receiver an editing command",
     "Returns when it has taken effect. A \"null\" baseId is the active base. A uri or\n"
     "an xml argument is a file or inline XML. The commands (ITU-T H.761 table 9-2):",
     edit_print_commands},
    {"tune", "URI", 1, 1, OPTIONS_ADDRESS | OPTIONS_SERVICE, verb_tune,
     "Change the running receiver's channel",
     "URI is a transport stream: a file, or a udp:, rtp:, http: or dvb: URI. Returns\n"
     "when its service has been found, or a live source has been silent for 1 s."},
    {"status", "", 0, 0, OPTIONS_ADDRESS | OPTIONS_JSON, verb_status,
     "Show the running receiver's bases, documents and objects",
     "Objects come in the order in which they started."},
    {"monitor", "", 0, 0, OPTIONS_ADDRESS | OPTIONS_PLAYERS, verb_monitor,
     "Print the running receiver's events as they happen", "Ends when the receiver does."},
    {"quit", "", 0, 0, OPTIONS_ADDRESS, verb_act, "End the running receiver",
     "Returns when it has gone."},
    {"pack", .summary = "Make a transport stream that carries an application", .is_program = true},
    {"unpack", .summary = "Write out the carousels of a transport stream", .is_program = true},
    {"test-player", .summary = "Check a player against its contract", .is_program = true},
};

static void print_overview(FILE *out)
{
    fputs("Usage: roda VERB [OPTION...] [ARG...]\n\n"
          "Roda presents Ginga-NCL applications.\n\nVerbs:\n",
          out);
    for (size_t i = 0; i < G_N_ELEMENTS(verbs); i++)
        fprintf(out, "  %-11s %s\n", verbs[i].name, verbs[i].summary);
    fputs("\n`roda VERB --help` describes a verb, and `roda --version` gives the version.\n"
          "Exit status: 0 success, 1 a fault in the input or a refusal, 2 wrong usage.\n",
          out);
}

static void print_help(const Verb *verb)
{
    printf("Usage: roda %s [OPTION...]%s%s\n\n%s.\n%s\n", verb->name, *verb->operands ? " " : "",
           verb->operands, verb->summary, verb->details);
    if (verb->print_list)
        verb->print_list();
    puts("\nOptions:");
    command_print_options(verb->options);
}

static bool run_verb(const Verb *verb, char **words, GError **error)
{
    if (verb->is_program) {
        g_autofree char *name = g_strconcat("roda-", verb->name, NULL);
        return become_program(name, words + 1, error);
    }
    g_auto(Command) command = {0};
    if (!command_parse(&command, words, verb->options, error))
        return false;
    if (command.help) {
        print_help(verb);
        return true;
    }
    guint count = g_strv_length(command.operands);
    if (count < verb->least || count > verb->most ||
        (!(verb->options & OPTIONS_VALUES) &&
         g_strv_contains((const char *const *)command.operands, "")))
        return usage_error(error, "%s takes %s", verb->name,
                           verb->most ? verb->operands : "no arguments");
    return verb->run(&command, error);
}

static bool run(char **words, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(verbs); i++)
        if (g_str_equal(words[0], verbs[i].name))
            return run_verb(&verbs[i], words, error);
    if (g_str_equal(words[0], "--help") || g_str_equal(words[0], "-h"))
        print_overview(stdout);
    else if (g_str_equal(words[0], "--version"))
        puts("roda " RODA_VERSION);
    else
        return usage_error(error, "there is no verb \"%s\"; `roda --help` lists them", words[0]);
    return true;
}

/* Otherwise a socket could get the number of a closed stream, and be written to as one. */
static void fill_standard_streams(void)
{
    int fd;
    do
        fd = open("/dev/null", O_RDWR);
    while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0)
        close(fd);
}

int main(int argc, char **argv)
{
    program_invocation_short_name = "roda";
    fill_standard_streams();
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }

    g_autoptr(GError) error = NULL;
    if (!run(argv + 1, &error)) {
        if (error)
            print_failure(error);
        return error && error->domain == G_OPTION_ERROR ? EXIT_USAGE : EXIT_FAILURE;
    }
    if (fflush(stdout) != 0) {
        roda_print_error("cannot write to standard output: %s", g_strerror(errno));
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
