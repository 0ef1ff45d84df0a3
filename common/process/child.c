#include "common/process/child.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <sys/wait.h>

#include "common/process/private.h"
#include "common/report.h"

enum {
    MAX_FDS = 8,
    PID_DIGITS = 10,
    EXIT_CANNOT_RUN = 127,
};

/* When memory runs out, the kernel ends a confined child before its parent. */
#define OOM_SCORE "500"

struct RodaChild {
    GPid pid;
    int pidfd;
    guint watch;
    bool reaped;
    bool leads_group;
    int proc_folder;
    RodaChildExitFunc exited;
    void *data;
};

/* All that the child needs between fork and exec, where it cannot allocate. */
typedef struct {
    char *program;
    GStrv argv, environment;
    char *pid_text;
    pid_t parent;
    int output[2];  /* its standard error, where that is relayed */
    int channel[2]; /* to its broker, if it has one */
} Launch;

static void launch_clear(Launch *launch)
{
    g_free(launch->program);
    g_strfreev(launch->argv);
    g_strfreev(launch->environment);
    for (size_t i = 0; i < G_N_ELEMENTS(launch->channel); i++)
        if (launch->channel[i] >= 0)
            close(launch->channel[i]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Launch, launch_clear)

static void set_system_error(GError **error, const char *action, const char *subject)
{
    int cause = errno;
    g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(cause), "cannot %s %s: %s", action,
                subject, g_strerror(cause));
}

static char **child_environment(const RodaChildSpec *spec)
{
    char **environment = g_get_environ();
    for (const char *const *change = spec->environment; change && *change; change++) {
        g_auto(GStrv) parts = g_strsplit(*change, "=", 2);
        environment = parts[1] ? g_environ_setenv(environment, parts[0], parts[1], TRUE)
                               : g_environ_unsetenv(environment, parts[0]);
    }
    if (!spec->listens)
        return environment;
    environment = g_environ_setenv(environment, "LISTEN_FDS", "1", TRUE);
    /* Room for the pid, which only the child knows. */
    g_autofree char *room = g_strnfill(PID_DIGITS, '0');
    return g_environ_setenv(environment, "LISTEN_PID", room, TRUE);
}

static void write_pid(char *text)
{
    int length = 0;
    for (pid_t rest = getpid(); rest; rest /= 10)
        length++;
    text[length] = '\0';
    for (pid_t rest = getpid(); rest; rest /= 10)
        text[--length] = (char)('0' + rest % 10);
}

/* The functions from here to run() make only async-signal-safe calls. */
static void set_up_signals(const RodaChildSpec *spec, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, spec->death_signal ? spec->death_signal : SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_CANNOT_RUN);

    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    /* A terminal signals the whole group, but the parent ends its children in order. */
    signal(SIGINT, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
}

static bool set_up_descriptors(const RodaChildSpec *spec)
{
    int first_free = RODA_CHILD_FIRST_FD + spec->fd_count;
    int moved[MAX_FDS];
    for (int i = 0; i < spec->fd_count; i++)
        moved[i] = fcntl(spec->fds[i], F_DUPFD_CLOEXEC, first_free);
    for (int i = 0; i < spec->fd_count; i++)
        if (dup2(moved[i], RODA_CHILD_FIRST_FD + i) < 0)
            return false;
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    close_range(first_free, ~0U, 0);
    return true;
}

static const char *confine(const RodaConfinement *confinement, int channel)
{
    int score = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    G_GNUC_UNUSED ssize_t written = write(score, OOM_SCORE, strlen(OOM_SCORE));
    close(score);
    /* In a group of its own it cannot read the terminal, but it must still be able to write. */
    signal(SIGTTOU, SIG_IGN);
    return setpgid(0, 0) < 0 ? "setpgid" : confine_apply(confinement, channel);
}

static G_NORETURN void give_up(const char *program, const char *step)
{
    const char *cause = strerrordesc_np(errno);
    const char *const words[] = {
        "roda: error: cannot run ", program, ": ", step, ": ", cause, "\n"};
    struct iovec line[G_N_ELEMENTS(words)];
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        line[i] = (struct iovec){(char *)words[i], words[i] ? strlen(words[i]) : 0};
    G_GNUC_UNUSED ssize_t written = writev(STDERR_FILENO, line, G_N_ELEMENTS(line));
    _exit(EXIT_CANNOT_RUN);
}

static G_NORETURN void run(const RodaChildSpec *spec, const Launch *launch)
{
    if (launch->pid_text)
        write_pid(launch->pid_text);
    set_up_signals(spec, launch->parent);
    if (launch->output[1] >= 0)
        dup2(launch->output[1], STDERR_FILENO);
    const char *failed = spec->confinement ? confine(spec->confinement, launch->channel[1]) : NULL;
    if (failed || !set_up_descriptors(spec))
        give_up(launch->program, failed ? failed : "its descriptors");
    execve(launch->program, launch->argv, launch->environment);
    give_up(launch->program, "execve");
}

static struct {
    GMutex lock;
    GCond done;
    int count;
} reapers;

static void count_reapers(int change)
{
    g_mutex_lock(&reapers.lock);
    reapers.count += change;
    g_cond_signal(&reapers.done);
    g_mutex_unlock(&reapers.lock);
}

static void await_reapers(void)
{
    g_mutex_lock(&reapers.lock);
    while (reapers.count)
        g_cond_wait(&reapers.done, &reapers.lock);
    g_mutex_unlock(&reapers.lock);
}

static void *run_reaper(void *pid)
{
    TEMP_FAILURE_RETRY(waitpid(GPOINTER_TO_INT(pid), NULL, 0));
    count_reapers(-1);
    return NULL;
}

/* Even a dead child holds waitpid() for as long as its last threads await a processor. */
static void wait_aside(GPid pid)
{
    static bool is_awaited; /* so that no child is left to init */
    is_awaited = is_awaited || atexit(await_reapers) == 0;
    count_reapers(1);
    if (!confine_start_thread("reaper", run_reaper, GINT_TO_POINTER(pid), NULL))
        run_reaper(GINT_TO_POINTER(pid));
}

static void reap(RodaChild *child, bool may_block)
{
    /* Until the leader has been reaped, the number of its group cannot be another's. */
    if (!child->reaped && child->leads_group)
        kill(-child->pid, SIGKILL);
    if (!child->reaped && may_block)
        TEMP_FAILURE_RETRY(waitpid(child->pid, NULL, 0));
    else if (!child->reaped)
        wait_aside(child->pid);
    child->reaped = true;
    g_clear_handle_id(&child->watch, g_source_remove);
}

static gboolean on_exit_ready(int fd, GIOCondition condition, void *data)
{
    RodaChild *child = data;
    siginfo_t end = {0};
    TEMP_FAILURE_RETRY(waitid(P_PID, child->pid, &end, WEXITED | WNOWAIT));
    int status = end.si_code == CLD_EXITED ? W_EXITCODE(end.si_status, 0) : end.si_status;
    reap(child, false);
    if (child->exited)
        child->exited(child->data, status);
    return G_SOURCE_REMOVE;
}

static char *find_program(const char *name, GError **error)
{
    char *program = g_find_program_in_path(name);
    if (!program)
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_NOENT,
                    "cannot run %s: there is no such program", name);
    return program;
}

static bool prepare(Launch *launch, const RodaChildSpec *spec, GError **error)
{
    const RodaConfinement *confinement = spec->confinement;
    if (!(launch->program = find_program(spec->argv[0], error)))
        return false;
    if (confinement && confinement->bindings) {
        launch->argv =
            bubblewrap_command(confinement, launch->program, spec->argv + 1, spec->listens);
        g_free(launch->program);
        if (!(launch->program = find_program(launch->argv[0], error)))
            return false;
    } else {
        launch->argv = g_strdupv((char **)spec->argv);
    }
    launch->environment = child_environment(spec);
    if (spec->listens)
        launch->pid_text = (char *)g_environ_getenv(launch->environment, "LISTEN_PID");
    if (confinement && confine_needs_broker(confinement) &&
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, launch->channel) < 0) {
        set_system_error(error, "run", launch->program);
        return false;
    }
    return true;
}

static bool attend(RodaChild *child, const RodaConfinement *confinement, Launch *launch,
                   GError **error)
{
    child->leads_group = true;
    /* A Landlock rule names an inode, and /proc makes a new one once nothing holds the old. */
    g_autofree char *folder = g_strdup_printf("/proc/%d", child->pid);
    child->proc_folder = open(folder, O_PATH | O_CLOEXEC);
    return launch->channel[0] < 0 ||
           broker_start(confinement, child->pid, g_steal_fd(&launch->channel[0]), error);
}

RodaChild *roda_child_spawn(const RodaChildSpec *spec, RodaChildExitFunc exited, void *data,
                            GError **error)
{
    g_return_val_if_fail(spec->fd_count <= MAX_FDS, NULL);
    g_auto(Launch) launch = {.parent = getpid(), .channel = {-1, -1}};
    if (!prepare(&launch, spec, error))
        return NULL;
    roda_report_open_pipe(launch.output);
    pid_t pid = fork();
    if (pid == 0)
        run(spec, &launch);
    roda_report_relay(launch.output, pid, spec->argv[0]);
    if (pid < 0) {
        set_system_error(error, "run", launch.program);
        return NULL;
    }

    g_autoptr(RodaChild) child = g_new(RodaChild, 1);
    *child = (RodaChild){
        .pid = pid, .pidfd = pidfd_open(pid, 0), .proc_folder = -1, .exited = exited, .data = data};
    if (child->pidfd < 0) {
        set_system_error(error, "watch", launch.program);
        return NULL;
    }
    if (spec->confinement && !attend(child, spec->confinement, &launch, error))
        return NULL;
    child->watch = g_unix_fd_add(child->pidfd, G_IO_IN, on_exit_ready, child);
    return g_steal_pointer(&child);
}

GPid roda_child_pid(const RodaChild *child)
{
    return child->pid;
}

void roda_child_signal(RodaChild *child, int signal)
{
    if (!child->reaped)
        kill(child->pid, signal);
}

bool roda_child_is_stopped(const RodaChild *child)
{
    siginfo_t state = {0};
    return !child->reaped && waitid(P_PID, child->pid, &state, WSTOPPED | WNOHANG | WNOWAIT) == 0 &&
           state.si_pid;
}

bool roda_child_wait(RodaChild *child, int timeout_ms)
{
    struct pollfd exit_ready = {.fd = child->pidfd, .events = POLLIN};
    if (!child->reaped && TEMP_FAILURE_RETRY(poll(&exit_ready, 1, timeout_ms)) == 1)
        reap(child, true);
    return child->reaped;
}

void roda_child_free(RodaChild *child)
{
    if (!child)
        return;
    roda_child_signal(child, SIGKILL);
    reap(child, true);
    if (child->pidfd >= 0)
        close(child->pidfd);
    if (child->proc_folder >= 0)
        close(child->proc_folder);
    g_free(child);
}

void roda_child_abandon(RodaChild *child)
{
    if (!child)
        return;
    roda_child_signal(child, SIGKILL);
    reap(child, false);
    roda_child_free(child);
}

char *roda_child_describe_exit(int wait_status)
{
    if (WIFSIGNALED(wait_status))
        return g_strdup_printf("was killed by signal %d (%s)", WTERMSIG(wait_status),
                               g_strsignal(WTERMSIG(wait_status)));
    return g_strdup_printf("exited with status %d", WEXITSTATUS(wait_status));
}
