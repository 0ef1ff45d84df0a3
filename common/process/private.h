/* Shared by the parts of the confinement, and by child.c. */
#pragma once

#include "common/process/confinement.h"

typedef struct {
    char *path;
    RodaAccess access;
} Binding;

struct RodaConfinement {
    RodaRights rights;
    RodaLimits limits;
    int ruleset;        /* -1 without Landlock */
    GArray *bindings;   /* with RODA_RIGHT_NAMESPACES, in place of Landlock's rules; else NULL */
    GPtrArray *sockets; /* addresses */
};

/* What the kernel can enforce. */
typedef struct {
    int landlock; /* the version of its ABI, or 0 */
    bool seccomp;
} Kernel;

/* The first call is not async-signal-safe; roda_confinement_new() makes it. */
const Kernel *confine_kernel(void);

/* Whether a child has calls that its parent must judge. */
bool confine_needs_broker(const RodaConfinement *confinement);

/*
 * Async-signal-safe. With a `channel` other than -1, it sends the broker its end of the filter.
 * Returns NULL, or the name of the step that failed, with errno set.
 */
const char *confine_apply(const RodaConfinement *confinement, int channel);

/* landlock.c */

enum {
    LANDLOCK_ABI_WITH_SCOPES = 6
};

int landlock_abi(void);
int landlock_ruleset_new(int abi, RodaRights rights);
bool landlock_allow(int ruleset, int abi, const char *path, RodaAccess access);
bool landlock_enforce(int ruleset);

/* filter.c */

bool filter_is_available(void);
bool filter_install(const RodaConfinement *confinement, int channel);

/* bubblewrap.c */

/* The command that runs `program` in namespaces. */
GStrv bubblewrap_command(const RodaConfinement *confinement, const char *program,
                         const char *const *arguments, bool listens);

/* wrapper.c */

/* The commands of a shell script that lies in `folder` (or NULL), each a GStrv such as env(1)
 * takes. */
GPtrArray *wrapper_commands(const char *script, const char *folder);

/* broker.c */

/* It is detached, and takes no signals: the process may be reading them from a descriptor. */
bool confine_start_thread(const char *name, GThreadFunc run, void *data, GError **error);

/* Takes `channel`, the other end of the one that the child was given. */
bool broker_start(const RodaConfinement *confinement, GPid child, int channel, GError **error);
