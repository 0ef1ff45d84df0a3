/*
 * roda-fetch downloads one URL for the formatter, which so never touches the network.
 *
 * The body goes to descriptor 3. Descriptor 4 gets one line: the final URL, with exit status 0, or
 * the cause of the failure, with exit status 1. The time limits are an alarm that ends the
 * process, so they hold whatever it is blocked in, name lookup included.
 */
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "common/report.h"
#include "daemon/fetch/http.h"
#include "protocol/escape.h"

enum {
    BODY_FD = 3,
    OUTCOME_FD = 4,
    EXIT_USAGE = 2,
    MAX_SECONDS = 1000000,
};

static double total_seconds = 120, stall_seconds = 10;
static gint64 deadline;
static char too_slow[64], stalled[64];
static volatile sig_atomic_t alarm_is_deadline;

static void on_alarm(int signal)
{
    const char *cause = alarm_is_deadline ? too_slow : stalled;
    G_GNUC_UNUSED ssize_t written = write(OUTCOME_FD, cause, strlen(cause));
    _exit(EXIT_FAILURE);
}

static void set_alarm(gint64 microseconds)
{
    struct itimerval timer = {
        .it_value = {microseconds / G_USEC_PER_SEC, microseconds % G_USEC_PER_SEC}};
    setitimer(ITIMER_REAL, &timer, NULL);
}

static void postpone_alarm(void)
{
    gint64 left = deadline - g_get_monotonic_time();
    gint64 stall = (gint64)(stall_seconds * G_USEC_PER_SEC);
    alarm_is_deadline = left <= stall;
    if (left <= 0)
        raise(SIGALRM);
    set_alarm(MAX(MIN(left, stall), 1));
}

static void start_clock(void)
{
    g_snprintf(too_slow, sizeof too_slow, "it took more than %g s\n", total_seconds);
    g_snprintf(stalled, sizeof stalled, "the server sent nothing for %g s\n", stall_seconds);
    deadline = g_get_monotonic_time() + (gint64)(total_seconds * G_USEC_PER_SEC);
    signal(SIGALRM, on_alarm);
    postpone_alarm();
}

static bool is_duration(double seconds)
{
    return seconds > 0 && seconds <= MAX_SECONDS;
}

static bool parse_arguments(int *argc, char ***argv, HttpRequest *request)
{
    g_autofree char *network = NULL;
    const GOptionEntry entries[] = {
        {"max-bytes", 0, 0, G_OPTION_ARG_INT64, &request->max_bytes,
         "The largest body, after decompression", "N"},
        {"timeout", 0, 0, G_OPTION_ARG_DOUBLE, &total_seconds, "The longest time in all",
         "SECONDS"},
        {"stall", 0, 0, G_OPTION_ARG_DOUBLE, &stall_seconds, "The longest time without progress",
         "SECONDS"},
        {"max-redirects", 0, 0, G_OPTION_ARG_INT, &request->max_redirects,
         "The most redirects to follow", "N"},
        {"network", 0, 0, G_OPTION_ARG_STRING, &network, "The addresses that may be reached",
         "off|public|all"},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("URL 3>BODY 4>OUTCOME");
    g_option_context_add_main_entries(context, entries, NULL);
    g_autoptr(GError) error = NULL;
    if (!g_option_context_parse(context, argc, argv, &error))
        roda_print_error("%s", error->message);
    else if (request->max_bytes < 0 || request->max_redirects < 0 || !is_duration(total_seconds) ||
             !is_duration(stall_seconds))
        roda_print_error("a limit is out of range");
    else if (network && !roda_network_policy_parse(network, &request->network))
        roda_print_error("--network is off, public or all");
    else if (*argc != 2 || fcntl(BODY_FD, F_GETFD) < 0 || fcntl(OUTCOME_FD, F_GETFD) < 0)
        roda_print_error("one URL is needed, and descriptors 3 and 4 to write to");
    else
        return true;
    return false;
}

int main(int argc, char **argv)
{
    HttpRequest request = {
        .body_fd = BODY_FD,
        .max_bytes = 256 << 20,
        .max_redirects = 5,
        .network = RODA_NETWORK_ALL,
        .progressed = postpone_alarm,
    };
    if (!parse_arguments(&argc, &argv, &request))
        return EXIT_USAGE;

    start_clock();
    g_autoptr(GError) error = NULL;
    g_autofree char *url = http_get(&request, argv[1], &error);
    set_alarm(0);

    g_autoptr(GString) line = g_string_new(NULL);
    roda_append_escaped(line, url ? url : error->message);
    g_string_append_c(line, '\n');
    bool told = write(OUTCOME_FD, line->str, line->len) == (ssize_t)line->len;
    return url && told ? EXIT_SUCCESS : EXIT_FAILURE;
}
