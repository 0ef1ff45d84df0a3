/*
 * What a process is left with (docs/security.md): no new privileges, no capabilities, a seccomp
 * filter, Landlock rules and resource limits. It is described first, and then entered, either by
 * a child before its first instruction (RodaChildSpec) or by a process itself.
 *
 * Descriptors that are already open keep working, so open the bus, listeners and devices first.
 * A feature that the kernel lacks is left out.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    /* New IPv4 and IPv6 sockets, and the files that resolve names and check certificates. */
    RODA_RIGHT_NETWORK = 1 << 0,
    /* With the above: a child's parent refuses its connections to addresses that are not public. */
    RODA_RIGHT_ONLY_PUBLIC = 1 << 1,
    /* System V shared memory and semaphores, through which ALSA mixes. */
    RODA_RIGHT_SYSTEM_V = 1 << 2,
    /*
     * For a child that builds a sandbox of its own. Landlock forbids mounts, so bubblewrap puts it
     * in namespaces that hold only what it is allowed.
     */
    RODA_RIGHT_NAMESPACES = 1 << 3,
} RodaRights;

typedef enum {
    RODA_ACCESS_READ,
    RODA_ACCESS_RUN,    /* read and execute */
    RODA_ACCESS_WRITE,  /* read and write; make, rename and remove files and folders */
    RODA_ACCESS_DEVICE, /* read, write and ioctl */
} RodaAccess;

typedef struct {
    guint64 memory; /* bytes of private writable memory */
    guint64 file_size;
    guint64 descriptors;
    guint64 tasks; /* threads and processes, beyond those that the machine has now */
} RodaLimits;      /* 0 leaves a limit as it is */

typedef struct RodaConfinement RodaConfinement;

/* It starts with what any program needs: the system's programs and libraries, and Roda's. */
RodaConfinement *roda_confinement_new(RodaRights rights, const RodaLimits *limits);
void roda_confinement_free(RodaConfinement *confinement);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RodaConfinement, roda_confinement_free)

/* The file, or the folder and all below it, that `path` leads to now. False if there is none. */
bool roda_confinement_allow(RodaConfinement *confinement, const char *path, RodaAccess access);

/* Each path but "." in a list that is separated by colons, as PATH is. It may be NULL. */
void roda_confinement_allow_list(RodaConfinement *confinement, const char *list, RodaAccess access);

/* What a command needs to start: its program, interpreter and script, what that wraps, and
 * libraries. */
void roda_confinement_allow_command(RodaConfinement *confinement, const char *const *argv);

/*
 * Lets a child connect to one local stream socket: a path, or "@" and an abstract name. Its parent
 * makes the connection for it, in a thread.
 */
void roda_confinement_allow_socket(RodaConfinement *confinement, const char *address);

/* Confines this process for good. Call it before there is a second thread: GIO starts some. */
bool roda_confinement_enter(RodaConfinement *confinement, GError **error);

/* Where a player that has a cache may write besides, as a list like PATH. */
#define RODA_WRITE_PATHS "RODA_WRITE_PATHS"

/*
 * Gives up writing in the cache, so that no content can leave anything there for a later process.
 * Call it before there is a second thread. It does nothing in a process that is not confined.
 */
void roda_confinement_seal_cache(void);

/* Warns of what this kernel cannot enforce, the first time that it is called. */
void roda_confinement_report_gaps(void);
