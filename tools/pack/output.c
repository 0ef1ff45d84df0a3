#include "tools/pack/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/pack/fault.h"

struct Output {
    char *name;   /* as it was given */
    char *target; /* what the draft will replace; NULL if there is none */
    FILE *file;
    int failure; /* an errno */
    char buffer[256 << 10];
};

/* For the signal handler. */
static char *volatile draft;

static void on_signal(int number)
{
    if (draft)
        unlink(draft);
    raise(number);
}

static void discard_on_signals(void)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESETHAND}, earlier;
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        if (sigaction(numbers[i], NULL, &earlier) == 0 && earlier.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
}

static void forget_draft(void)
{
    char *path = draft;
    draft = NULL;
    g_free(path);
}

static int open_draft(Output *output)
{
    g_autofree char *real = realpath(output->name, NULL);
    output->target = g_strdup(real ? real : output->name);
    g_autofree char *folder = g_path_get_dirname(output->target);
    discard_on_signals();
    draft = g_build_filename(folder, ".roda-pack-XXXXXX", NULL);
    int fd = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0666);
    if (fd < 0)
        forget_draft();
    return fd;
}

static bool report(const Output *output, int number, GError **error)
{
    return fail(error, "cannot write %s: %s", output->name, g_strerror(number));
}

Output *output_open(const char *path, GError **error)
{
    g_autoptr(Output) output = g_new0(Output, 1);
    bool is_standard = g_str_equal(path, "-");
    output->name = g_strdup(is_standard ? "to standard output" : path);
    if (is_standard && isatty(STDOUT_FILENO)) {
        (void)fail(error, "a transport stream is not for a terminal; give -o a file");
        return NULL;
    }
    struct stat status;
    int fd;
    if (is_standard)
        fd = dup(STDOUT_FILENO);
    else if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        fd = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    else
        fd = open_draft(output);
    output->file = fd < 0 ? NULL : fdopen(fd, "w");
    if (!output->file) {
        report(output, errno, error);
        return NULL;
    }
    setvbuf(output->file, output->buffer, _IOFBF, sizeof output->buffer);
    return g_steal_pointer(&output);
}

void output_free(Output *output)
{
    if (!output)
        return;
    if (output->file)
        fclose(output->file);
    if (draft)
        unlink(draft);
    forget_draft();
    g_free(output->name);
    g_free(output->target);
    g_free(output);
}

void output_write(Output *output, const guint8 *bytes, size_t size)
{
    if (!output->failure && fwrite_unlocked(bytes, 1, size, output->file) != size)
        output->failure = errno;
}

bool output_has_failed(const Output *output)
{
    return output->failure;
}

bool output_commit(Output *output, GError **error)
{
    if (output->failure)
        return report(output, output->failure, error);
    if (fflush(output->file) != 0 ||
        (draft && (fdatasync(fileno(output->file)) != 0 || rename(draft, output->target) != 0)))
        return report(output, errno, error);
    forget_draft();
    return true;
}
