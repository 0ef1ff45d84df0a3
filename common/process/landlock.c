/* Landlock, at whichever version the kernel has. All of it is async-signal-safe. */
#include "common/process/private.h"

#include <fcntl.h>
#include <linux/landlock.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* These are newer than some distributions' headers. */
#define FS_REFER (1ULL << 13)
#define FS_TRUNCATE (1ULL << 14)
#define FS_IOCTL_DEV (1ULL << 15)
#define NET_BIND_AND_CONNECT_TCP 3
#define SCOPE_ABSTRACT_SOCKETS_AND_SIGNALS 3

typedef struct {
    guint64 files, network, scopes;
} RulesetAttributes;

#define FS(name) LANDLOCK_ACCESS_FS_##name
#define READING (FS(READ_FILE) | FS(READ_DIR))
#define OF_A_FILE (FS(EXECUTE) | FS(READ_FILE) | FS(WRITE_FILE) | FS_TRUNCATE | FS_IOCTL_DEV)

enum {
    ABI_WITH_REFER = 2,
    ABI_WITH_TRUNCATE = 3,
    ABI_WITH_TCP = 4,
    ABI_WITH_IOCTL = 5,
};

static const guint64 allowances[] = {
    [RODA_ACCESS_READ] = READING,
    [RODA_ACCESS_RUN] = READING | FS(EXECUTE),
    [RODA_ACCESS_WRITE] = READING | FS(WRITE_FILE) | FS_TRUNCATE | FS(MAKE_REG) | FS(MAKE_DIR) |
                          FS(REMOVE_FILE) | FS(REMOVE_DIR) | FS_REFER,
    [RODA_ACCESS_DEVICE] = READING | FS(WRITE_FILE) | FS_IOCTL_DEV,
};

static guint64 known_to(int abi)
{
    return (FS_REFER - 1) | (abi >= ABI_WITH_REFER ? FS_REFER : 0) |
           (abi >= ABI_WITH_TRUNCATE ? FS_TRUNCATE : 0) |
           (abi >= ABI_WITH_IOCTL ? FS_IOCTL_DEV : 0);
}

int landlock_abi(void)
{
    long abi = syscall(SYS_landlock_create_ruleset, NULL, 0, LANDLOCK_CREATE_RULESET_VERSION);
    return (int)MAX(abi, 0);
}

int landlock_ruleset_new(int abi, RodaRights rights)
{
    bool has_namespaces = rights & RODA_RIGHT_NAMESPACES;
    bool has_tcp = has_namespaces || (rights & RODA_RIGHT_NETWORK) || abi < ABI_WITH_TCP;
    RulesetAttributes handled = {
        has_namespaces ? 0 : known_to(abi),
        has_tcp ? 0 : NET_BIND_AND_CONNECT_TCP,
        abi >= LANDLOCK_ABI_WITH_SCOPES ? SCOPE_ABSTRACT_SOCKETS_AND_SIGNALS : 0,
    };
    if (!abi || !(handled.files | handled.scopes))
        return -1;
    return (int)syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0);
}

bool landlock_allow(int ruleset, int abi, const char *path, RodaAccess access)
{
    int fd = open(path, O_PATH | O_CLOEXEC);
    if (fd < 0)
        return false;
    struct stat status;
    struct landlock_path_beneath_attr rule = {allowances[access] & known_to(abi), fd};
    if (fstat(fd, &status) < 0 || !S_ISDIR(status.st_mode))
        rule.allowed_access &= OF_A_FILE;
    bool added = syscall(SYS_landlock_add_rule, ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0) == 0;
    close(fd);
    return added;
}

bool landlock_enforce(int ruleset)
{
    return syscall(SYS_landlock_restrict_self, ruleset, 0) == 0;
}
