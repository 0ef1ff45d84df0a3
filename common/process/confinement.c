#include "common/process/private.h"

#include <errno.h>
#include <glob.h>
#include <linux/capability.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "common/paths.h"
#include "common/report.h"

#if defined(__SANITIZE_ADDRESS__)
#define IS_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define IS_SANITIZED
#endif
#endif

#define SYSTEM_PROGRAMS "/usr:/bin:/sbin:/lib:/lib32:/lib64:/etc/alternatives"
#define SYSTEM_FILES                                                                               \
    "/etc/ld.so.cache:/etc/ld.so.preload:/etc/localtime:/etc/locale.alias:/etc/nsswitch.conf:"     \
    "/sys/devices/system/cpu"
#define PROC_FILES "/proc/cpuinfo:/proc/meminfo"
#define HARMLESS_DEVICES "/dev/null:/dev/zero:/dev/full:/dev/random:/dev/urandom"
/* The folders are where resolv.conf leads; the file in them is replaced as the network changes. */
#define NETWORK_FILES                                                                              \
    "/etc/hosts:/etc/host.conf:/etc/resolv.conf:/etc/gai.conf:/etc/services:/etc/protocols:"       \
    "/run/systemd/resolve:/run/resolvconf:/run/NetworkManager/resolv.conf:/run/connman:"           \
    "/etc/ssl/certs:/etc/ssl/openssl.cnf:/etc/pki/tls/certs:/etc/pki/ca-trust:"                    \
    "/etc/ca-certificates:/etc/crypto-policies:/etc/gnutls"

const Kernel *confine_kernel(void)
{
    static Kernel kernel;
    static bool is_known;
    if (!is_known)
        kernel = (Kernel){landlock_abi(), filter_is_available()};
    is_known = true;
    return &kernel;
}

void roda_confinement_report_gaps(void)
{
    static bool is_said;
    if (is_said)
        return;
    is_said = true;
    if (!confine_kernel()->landlock)
        roda_print_warning("this kernel has no Landlock, so players are not kept to their files");
    if (!confine_kernel()->seccomp)
        roda_print_warning("this kernel has no seccomp filters, so players are not kept from "
                           "the buses, other sockets or any system call");
}

static void add_folders_named_in(GString *list, const char *file)
{
    g_autofree char *text = NULL;
    g_auto(GStrv) lines =
        g_strsplit(g_file_get_contents(file, &text, NULL, NULL) ? text : "", "\n", -1);
    for (char **line = lines; *line; line++) {
        (*line)[strcspn(*line, "#")] = '\0';
        if (*g_strstrip(*line) == '/' && !g_str_has_prefix(*line, "/usr/"))
            g_string_append_printf(list, "%s:", *line);
    }
}

/* Where ldconfig(8) finds libraries, such as a vendor's in /opt. */
static const char *library_folders(void)
{
    static GString *list;
    if (list)
        return list->str;
    list = g_string_new(NULL);
    glob_t found;
    if (glob("/etc/ld.so.conf{,.d/*.conf}", GLOB_BRACE | GLOB_NOSORT, NULL, &found) == 0)
        for (size_t i = 0; i < found.gl_pathc; i++)
            add_folders_named_in(list, found.gl_pathv[i]);
    globfree(&found);
    return list->str;
}

static void allow_system(RodaConfinement *confinement)
{
    g_autofree char *formatter = roda_path_of_program("roda-formatter");
    g_autofree char *programs = g_path_get_dirname(formatter);
    roda_confinement_allow(confinement, programs, RODA_ACCESS_RUN);
    roda_confinement_allow_list(confinement, SYSTEM_PROGRAMS, RODA_ACCESS_RUN);
    roda_confinement_allow_list(confinement, SYSTEM_FILES, RODA_ACCESS_READ);
    roda_confinement_allow_list(confinement, library_folders(), RODA_ACCESS_READ);
    roda_confinement_allow_list(confinement, g_getenv("LD_LIBRARY_PATH"), RODA_ACCESS_READ);
    roda_confinement_allow_list(confinement, g_getenv("LD_PRELOAD"), RODA_ACCESS_READ);
    if (confinement->rights & RODA_RIGHT_NETWORK) {
        roda_confinement_allow_list(confinement, NETWORK_FILES, RODA_ACCESS_READ);
        roda_confinement_allow_list(confinement, g_getenv("SSL_CERT_FILE"), RODA_ACCESS_READ);
        roda_confinement_allow_list(confinement, g_getenv("SSL_CERT_DIR"), RODA_ACCESS_READ);
    }
    /* Namespaces come with a /dev and a /proc of their own; sandboxes in them expect a /sys. */
    if (confinement->bindings) {
        roda_confinement_allow(confinement, "/sys", RODA_ACCESS_READ);
        return;
    }
    roda_confinement_allow_list(confinement, HARMLESS_DEVICES, RODA_ACCESS_DEVICE);
    roda_confinement_allow_list(confinement, PROC_FILES, RODA_ACCESS_READ);
#ifdef IS_SANITIZED /* whose leak check reads the threads of each descendant */
    roda_confinement_allow(confinement, "/proc", RODA_ACCESS_READ);
#endif
}

static void binding_clear(void *binding)
{
    g_free(((Binding *)binding)->path);
}

RodaConfinement *roda_confinement_new(RodaRights rights, const RodaLimits *limits)
{
    RodaConfinement *confinement = g_new(RodaConfinement, 1);
    *confinement = (RodaConfinement){
        .rights = rights,
        .limits = limits ? *limits : (RodaLimits){0},
        .ruleset = landlock_ruleset_new(confine_kernel()->landlock, rights),
        .sockets = g_ptr_array_new_with_free_func(g_free),
    };
    if (rights & RODA_RIGHT_NAMESPACES) {
        confinement->bindings = g_array_new(FALSE, FALSE, sizeof(Binding));
        g_array_set_clear_func(confinement->bindings, binding_clear);
    }
    allow_system(confinement);
    return confinement;
}

void roda_confinement_free(RodaConfinement *confinement)
{
    if (!confinement)
        return;
    if (confinement->ruleset >= 0)
        close(confinement->ruleset);
    g_clear_pointer(&confinement->bindings, g_array_unref);
    g_ptr_array_unref(confinement->sockets);
    g_free(confinement);
}

bool roda_confinement_allow(RodaConfinement *confinement, const char *path, RodaAccess access)
{
    if (!confinement->bindings && confinement->ruleset >= 0)
        return landlock_allow(confinement->ruleset, confine_kernel()->landlock, path, access);
    bool exists = g_file_test(path, G_FILE_TEST_EXISTS);
    if (exists && confinement->bindings)
        g_array_append_vals(confinement->bindings,
                            &(Binding){g_canonicalize_filename(path, NULL), access}, 1);
    return exists;
}

void roda_confinement_allow_list(RodaConfinement *confinement, const char *list, RodaAccess access)
{
    g_auto(GStrv) paths = g_strsplit(list ? list : "", ":", -1);
    for (char **path = paths; *path; path++)
        if (**path && !g_str_equal(*path, "."))
            roda_confinement_allow(confinement, *path, access);
}

void roda_confinement_allow_socket(RodaConfinement *confinement, const char *address)
{
    if (!confinement->bindings)
        g_ptr_array_add(confinement->sockets, g_strdup(address));
    else if (*address == '/')
        roda_confinement_allow(confinement, address, RODA_ACCESS_READ);
}

bool confine_needs_broker(const RodaConfinement *confinement)
{
    const Kernel *kernel = confine_kernel();
    return kernel->seccomp && !confinement->bindings &&
           (confinement->sockets->len || (confinement->rights & RODA_RIGHT_ONLY_PUBLIC) ||
            kernel->landlock < LANDLOCK_ABI_WITH_SCOPES);
}

/* A service manager may forbid this, and then has limits of its own. */
static void lower_limit(int resource, guint64 value)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0)
        setrlimit(resource,
                  &(struct rlimit){MIN(limit.rlim_cur, value), MIN(limit.rlim_max, value)});
}

static void lower_limits(const RodaLimits *limits)
{
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_RTPRIO, 0);
    lower_limit(RLIMIT_NICE, 0);
#ifndef IS_SANITIZED /* whose shadow memory is far beyond any limit */
    if (limits->memory)
        lower_limit(RLIMIT_DATA, limits->memory);
#endif
    if (limits->descriptors)
        lower_limit(RLIMIT_NOFILE, limits->descriptors);
    if (limits->file_size) {
        lower_limit(RLIMIT_FSIZE, limits->file_size);
        /* Standard error may be a log that is longer already. */
        signal(SIGXFSZ, SIG_IGN);
    }
    /* The kernel counts all of the user's tasks against this one. */
    struct sysinfo machine;
    if (limits->tasks && sysinfo(&machine) == 0)
        lower_limit(RLIMIT_NPROC, machine.procs + limits->tasks);
}

/* Root keeps one, to read content that is another user's. Landlock limits that all the same. */
static bool drop_capabilities(void)
{
    struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct held[_LINUX_CAPABILITY_U32S_3] = {0};
    if (syscall(SYS_capget, &header, held) < 0)
        return false;
    guint32 kept = geteuid() == 0 ? held[0].permitted & CAP_TO_MASK(CAP_DAC_READ_SEARCH) : 0;
    struct __user_cap_data_struct left[_LINUX_CAPABILITY_U32S_3] = {{kept, kept}};
    return (held[0].permitted == kept && !held[1].permitted) ||
           syscall(SYS_capset, &header, left) == 0;
}

static bool restrict_files(const RodaConfinement *confinement)
{
    int abi = confine_kernel()->landlock;
    /* Where there is Landlock, a ruleset that could not be made must not mean no rules. */
    if (confinement->ruleset < 0) {
        errno = EMFILE;
        return abi < (confinement->bindings ? LANDLOCK_ABI_WITH_SCOPES : 1);
    }
    if (!confinement->bindings)
        landlock_allow(confinement->ruleset, abi, "/proc/self", RODA_ACCESS_READ);
    return landlock_enforce(confinement->ruleset);
}

const char *confine_apply(const RodaConfinement *confinement, int channel)
{
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0)
        return "no_new_privs";
    if (!restrict_files(confinement))
        return "Landlock";
    /* Root's bubblewrap makes namespaces with its capabilities, not with a user namespace. */
    if (!(confinement->bindings && geteuid() == 0) && !drop_capabilities())
        return "capset";
    if (confine_kernel()->seccomp && !filter_install(confinement, channel))
        return "seccomp";
    lower_limits(&confinement->limits);
    return NULL;
}

/* Landlock would leave the other threads free. Each thread adds a link to this folder. */
static bool has_other_threads(void)
{
    struct stat status;
    return stat("/proc/self/task", &status) == 0 && status.st_nlink > 3;
}

bool roda_confinement_enter(RodaConfinement *confinement, GError **error)
{
    g_return_val_if_fail(!confinement->bindings, false);
    bool is_late = has_other_threads();
    const char *step = is_late ? "it has several threads" : confine_apply(confinement, -1);
    int cause = is_late ? EBUSY : errno;
    if (step)
        g_set_error(error, G_FILE_ERROR, g_file_error_from_errno(cause),
                    "cannot confine this process: %s: %s", step, g_strerror(cause));
    return !step;
}

void roda_confinement_seal_cache(void)
{
    static bool is_sealed;
    if (is_sealed || !g_getenv(RODA_WRITE_PATHS))
        return;
    is_sealed = true;
    /* A second ruleset can only take away. */
    RodaConfinement rest = {
        .ruleset = landlock_ruleset_new(confine_kernel()->landlock, RODA_RIGHT_NETWORK)};
    if (rest.ruleset < 0)
        return;
    roda_confinement_allow(&rest, "/", RODA_ACCESS_RUN);
    roda_confinement_allow(&rest, "/dev", RODA_ACCESS_DEVICE);
    roda_confinement_allow_list(&rest, g_getenv(RODA_WRITE_PATHS), RODA_ACCESS_WRITE);
    landlock_enforce(rest.ruleset);
    close(rest.ruleset);
}
