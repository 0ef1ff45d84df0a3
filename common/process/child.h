/*
 * Child processes that never outlive their parent, however it ends. Each is watched through a
 * pidfd, so no signal handler is involved and a signal cannot hit a recycled pid.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "common/process/confinement.h"

/* The descriptors that a child inherits start here, as sd_listen_fds(3) has it. */
#define RODA_CHILD_FIRST_FD 3

typedef struct {
    const char *const *argv;        /* argv[0] is looked up in PATH if it has no slash */
    const char *const *environment; /* "NAME=VALUE" to set, "NAME" to unset; may be NULL */
    const int *fds;                 /* become 3, 4 and so on; they stay the caller's */
    int fd_count;
    bool listens;     /* the first descriptor is a listener: set LISTEN_FDS and LISTEN_PID */
    int death_signal; /* sent when the parent dies; SIGKILL if 0 */
    /* May be NULL. Good for one child, whose descendants then end when it does. */
    const RodaConfinement *confinement;
} RodaChildSpec;

typedef struct RodaChild RodaChild;

/* `wait_status` is as waitpid(2) gives it. The child may be freed from here. */
typedef void (*RodaChildExitFunc)(void *data, int wait_status);

/*
 * Call from the main thread. The child's standard input is empty and its standard output goes to
 * standard error, so nothing that it prints can mix with a trace. It ignores the terminal's
 * interrupt, which is the parent's to handle.
 */
RodaChild *roda_child_spawn(const RodaChildSpec *spec, RodaChildExitFunc exited, void *data,
                            GError **error);

GPid roda_child_pid(const RodaChild *child);
void roda_child_signal(RodaChild *child, int signal);

/* Whether a signal such as SIGSTOP holds it now. */
bool roda_child_is_stopped(const RodaChild *child);

/* Blocks until the child has exited or the time is up, without calling `exited`. */
bool roda_child_wait(RodaChild *child, int timeout_ms);

/* Kills the child if it still runs, and reaps it. */
void roda_child_free(RodaChild *child);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RodaChild, roda_child_free)
/* The same, but it does not wait for the child to have gone. */
void roda_child_abandon(RodaChild *child);

/* "exited with status 1", "was killed by signal 11 (Segmentation fault)". */
char *roda_child_describe_exit(int wait_status);
