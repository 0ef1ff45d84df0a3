/*
 * make-filters ARCHITECTURE SANITIZERS: prints the tables of filter.h as C. It runs when Roda is
 * built, so starting a player costs no compilation, and no process loads libseccomp.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/netlink.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <seccomp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>

#include "common/process/filter.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define REFUSE SCMP_ACT_ERRNO(EPERM)
#define DENY SCMP_ACT_ERRNO(EACCES)

/* The kernel reads 32 bits of an int, so the rest must not hide its value. */
#define INT_IS(index, value) SCMP_CMP(index, SCMP_CMP_MASKED_EQ, 0xffffffff, value)
#define HAS_BITS(index, mask, value) SCMP_CMP(index, SCMP_CMP_MASKED_EQ, mask, value)

/*
 * Landlock does not guard a file's mode, owner, times or attributes, nor watching a folder, so
 * those calls are not here. Nor are setsid and setpgid: the process group is how all of a child's
 * descendants are ended.
 */
static const char plain_calls[] =
    /* Memory */
    "brk mmap mmap2 munmap mremap mprotect madvise mincore msync mlock mlock2 munlock membarrier "
    "memfd_create get_mempolicy pkey_alloc pkey_free pkey_mprotect map_shadow_stack "
    /* Descriptors */
    "read readv pread64 preadv preadv2 write writev pwrite64 pwritev pwritev2 lseek _llseek close "
    "close_range dup dup2 dup3 pipe pipe2 fcntl fcntl64 ioctl flock fsync fdatasync ftruncate "
    "ftruncate64 fallocate fadvise64 fadvise64_64 arm_fadvise64_64 readahead sendfile sendfile64 "
    "splice tee copy_file_range "
    /* Files */
    "open openat creat access faccessat faccessat2 stat stat64 lstat lstat64 fstat fstat64 "
    "newfstatat fstatat64 statx statfs statfs64 fstatfs fstatfs64 readlink readlinkat getdents "
    "getdents64 getcwd chdir fchdir mkdir mkdirat rmdir unlink unlinkat rename renameat renameat2 "
    "link linkat umask utimensat utimensat_time64 "
    /* Waiting and time */
    "poll ppoll ppoll_time64 select _newselect pselect6 pselect6_time64 epoll_create epoll_create1 "
    "epoll_ctl epoll_wait epoll_pwait epoll_pwait2 eventfd eventfd2 futex futex_time64 futex_waitv "
    "nanosleep pause alarm time times gettimeofday getitimer setitimer clock_gettime "
    "clock_gettime64 clock_getres clock_getres_time64 clock_nanosleep clock_nanosleep_time64 "
    "timer_create timer_delete timer_getoverrun timer_gettime timer_gettime64 timer_settime "
    "timer_settime64 timerfd_create timerfd_gettime timerfd_gettime64 timerfd_settime "
    "timerfd_settime64 restart_syscall "
    /* Signals */
    "rt_sigaction rt_sigprocmask rt_sigpending rt_sigreturn rt_sigsuspend rt_sigtimedwait "
    "rt_sigtimedwait_time64 sigreturn sigaltstack signalfd signalfd4 kill tkill tgkill "
    /* Threads and processes */
    "clone fork vfork execve execveat exit exit_group wait4 waitid waitpid pidfd_open rseq "
    "set_robust_list set_tid_address set_thread_area set_tls arch_prctl cacheflush "
    "riscv_flush_icache prctl getpid getppid gettid getpgid getpgrp getsid getuid getuid32 geteuid "
    "geteuid32 getgid getgid32 getegid getegid32 getresuid getresuid32 getresgid getresgid32 "
    "getgroups getgroups32 getrlimit ugetrlimit setrlimit prlimit64 getrusage getpriority "
    "setpriority getcpu sched_yield sched_getaffinity sched_setaffinity sched_getattr "
    "sched_getparam sched_getscheduler sched_get_priority_max sched_get_priority_min uname sysinfo "
    "getrandom "
    /* Sockets */
    "socket socketpair connect bind listen accept accept4 shutdown getsockname getpeername "
    "getsockopt setsockopt send sendto sendmsg sendmmsg recv recvfrom recvmsg recvmmsg "
    "recvmmsg_time64 "
    /* Confining itself further */
    "capget capset seccomp landlock_create_ruleset landlock_add_rule landlock_restrict_self";

static const char system_v_calls[] =
    "shmget shmat shmdt shmctl semget semop semtimedop semtimedop_time64 semctl";

/* In namespaces of its own, these reach nothing of the machine's. */
static const char namespaced_calls[] =
    "unshare mount umount2 pivot_root chroot mount_setattr open_tree move_mount sethostname "
    "setsid setpgid setuid setgid setfsuid setresuid setresgid openat2 symlink symlinkat chmod "
    "fchmod fchmodat truncate inotify_init inotify_init1 inotify_add_watch inotify_rm_watch "
    "getxattr lgetxattr fgetxattr sched_setattr sched_setparam sched_setscheduler "
    "pidfd_send_signal";

static uint32_t architecture;
static bool checks_leaks;

static void check(int result, const char *what)
{
    if (result >= 0)
        return;
    fprintf(stderr, "make-filters: %s: %s\n", what, strerror(-result));
    exit(EXIT_FAILURE);
}

static scmp_filter_ctx filter_new(uint32_t otherwise)
{
    scmp_filter_ctx filter = seccomp_init(otherwise);
    check(filter ? seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_KILL_PROCESS)
                 : -ENOMEM,
          "a new filter");
    if (architecture != seccomp_arch_native()) {
        check(seccomp_arch_add(filter, architecture), "the architecture");
        check(seccomp_arch_remove(filter, SCMP_ARCH_NATIVE), "the architecture");
    }
    return filter;
}

/* A call that this architecture or this libseccomp does not have is skipped. */
static void add(scmp_filter_ctx filter, uint32_t action, const char *name, unsigned count,
                const struct scmp_arg_cmp *conditions)
{
    int call = seccomp_syscall_resolve_name(name);
    if (call != __NR_SCMP_ERROR)
        check(seccomp_rule_add_array(filter, action, call, count, conditions), name);
}

#define ADD_IF(filter, action, name, ...)                                                          \
    add(filter, action, name, COUNT(((struct scmp_arg_cmp[]){__VA_ARGS__})),                       \
        (struct scmp_arg_cmp[]){__VA_ARGS__})

static void add_each(scmp_filter_ctx filter, uint32_t action, const char *names)
{
    char name[64];
    for (int length; sscanf(names, "%63s%n", name, &length) == 1; names += length)
        add(filter, action, name, 0, NULL);
}

static scmp_filter_ctx filter_of_calls(int variant)
{
    enum {
        BINARY_TREE = 2
    };
    scmp_filter_ctx filter = filter_new(SCMP_ACT_ERRNO(ENOSYS));
    check(seccomp_attr_set(filter, SCMP_FLTATR_CTL_OPTIMIZE, BINARY_TREE), "optimizing");
    add_each(filter, SCMP_ACT_ALLOW, plain_calls);
    if (variant != CALLS_PLAIN)
        add_each(filter, SCMP_ACT_ALLOW, system_v_calls);
    if (variant == CALLS_NAMESPACED)
        add_each(filter, SCMP_ACT_ALLOW, namespaced_calls);
    if (checks_leaks)
        add_each(filter, SCMP_ACT_ALLOW, "ptrace");
    return filter;
}

/* Standard error may be a terminal, or the console that the picture is on. */
static void guard_terminal(scmp_filter_ctx filter)
{
    static const unsigned requests[] = {TIOCSTI,   TIOCLINUX, TIOCCONS,   TIOCSETD,
                                        TIOCSPGRP, TIOCSCTTY, TIOCSWINSZ, TCSETS,
                                        TCSETSW,   TCSETSF,   TCXONC,     FIOASYNC};
    static const unsigned families[] = {'K' << 8, 'V' << 8}; /* the keyboard and the consoles */
    for (size_t i = 0; i < COUNT(requests); i++)
        ADD_IF(filter, REFUSE, "ioctl", INT_IS(1, requests[i]));
    for (size_t i = 0; i < COUNT(families); i++)
        ADD_IF(filter, REFUSE, "ioctl", HAS_BITS(1, 0xffffff00, families[i]));
}

static void guard_families(scmp_filter_ctx filter, bool has_network, uint32_t local)
{
    for (int family = 0; family <= AF_NETLINK; family++) {
        bool is_of_network = family == AF_INET || family == AF_INET6 || family == AF_NETLINK;
        uint32_t action = family == AF_UNIX ? local : DENY;
        if (action != SCMP_ACT_ALLOW && !(has_network && is_of_network))
            ADD_IF(filter, action, "socket", SCMP_A0(SCMP_CMP_EQ, family));
    }
    ADD_IF(filter, DENY, "socket", SCMP_A0(SCMP_CMP_GT, AF_NETLINK));
    if (has_network)
        ADD_IF(filter, DENY, "socket", SCMP_A0(SCMP_CMP_EQ, AF_NETLINK),
               SCMP_A2(SCMP_CMP_NE, NETLINK_ROUTE));
    ADD_IF(filter, DENY, "socketpair", SCMP_A0(SCMP_CMP_NE, AF_UNIX));
}

/* Landlock does not guard a socket's path, so the process gets no socket that could be aimed. */
static void guard_sockets(scmp_filter_ctx filter, int variant)
{
    enum {
        TYPE_MASK = 0xf
    };
    bool is_brokered = variant & ARGUMENTS_BROKER_SOCKETS;
    guard_families(filter, variant & ARGUMENTS_NETWORK, is_brokered ? SCMP_ACT_NOTIFY : DENY);
    ADD_IF(filter, DENY, "socketpair", HAS_BITS(1, TYPE_MASK, SOCK_DGRAM));
    ADD_IF(filter, DENY, "socketpair", HAS_BITS(1, TYPE_MASK, SOCK_RAW)); /* a datagram one too */
    if (is_brokered)
        add_each(filter, SCMP_ACT_NOTIFY, "connect");
    if (!(variant & ARGUMENTS_NETWORK))
        add_each(filter, DENY, is_brokered ? "bind listen" : "bind listen connect");
}

static void guard_processes(scmp_filter_ctx filter, int variant)
{
    static const unsigned namespaces[] = {CLONE_NEWUSER,   CLONE_NEWNS,  CLONE_NEWPID,
                                          CLONE_NEWNET,    CLONE_NEWIPC, CLONE_NEWUTS,
                                          CLONE_NEWCGROUP, CLONE_PARENT};
    for (size_t i = 0; i < COUNT(namespaces); i++)
        ADD_IF(filter, REFUSE, "clone", HAS_BITS(0, namespaces[i], namespaces[i]));
    ADD_IF(filter, REFUSE, "prlimit64", SCMP_A0(SCMP_CMP_NE, 0));
    ADD_IF(filter, REFUSE, "sched_setaffinity", SCMP_A0(SCMP_CMP_NE, 0));
    ADD_IF(filter, REFUSE, "setpriority", SCMP_A0(SCMP_CMP_NE, 0));
    ADD_IF(filter, REFUSE, "setpriority", SCMP_A1(SCMP_CMP_NE, 0));
    /* It must die with its parent. */
    ADD_IF(filter, REFUSE, "prctl", INT_IS(0, PR_SET_PDEATHSIG), SCMP_A1(SCMP_CMP_NE, SIGKILL));
    /* A listener of its own could answer for the broker, once that has gone. */
    ADD_IF(filter, REFUSE, "seccomp",
           HAS_BITS(1, SECCOMP_FILTER_FLAG_NEW_LISTENER, SECCOMP_FILTER_FLAG_NEW_LISTENER));
    if (!(variant & ARGUMENTS_BROKER_SIGNALS))
        return;
    add_each(filter, SCMP_ACT_NOTIFY, "kill tkill tgkill");
    for (int wide = 0; wide <= 1; wide++) {
        ADD_IF(filter, REFUSE, wide ? "fcntl64" : "fcntl", INT_IS(1, F_SETOWN));
        ADD_IF(filter, REFUSE, wide ? "fcntl64" : "fcntl", INT_IS(1, F_SETOWN_EX));
    }
    ADD_IF(filter, REFUSE, "ioctl", INT_IS(1, FIOSETOWN));
    ADD_IF(filter, REFUSE, "ioctl", INT_IS(1, SIOCSPGRP));
}

static void guard_files(scmp_filter_ctx filter)
{
    /* Before Linux 6.2, Landlock lets a file that can be read be emptied as it is opened. */
    static const unsigned unwritten[] = {O_TRUNC | O_RDONLY, O_TRUNC | O_ACCMODE};
    for (size_t i = 0; i < COUNT(unwritten); i++) {
        ADD_IF(filter, DENY, "open", HAS_BITS(1, O_TRUNC | O_ACCMODE, unwritten[i]));
        ADD_IF(filter, DENY, "openat", HAS_BITS(2, O_TRUNC | O_ACCMODE, unwritten[i]));
    }
    /* File systems' own requests change a file through a descriptor that only reads. */
    ADD_IF(filter, REFUSE, "ioctl", HAS_BITS(1, 0xff00, 'f' << 8));
    ADD_IF(filter, REFUSE, "ioctl", HAS_BITS(1, 0xff00, 'X' << 8));
    ADD_IF(filter, REFUSE, "utimensat", SCMP_A1(SCMP_CMP_NE, 0));
    ADD_IF(filter, REFUSE, "utimensat_time64", SCMP_A1(SCMP_CMP_NE, 0));
}

static scmp_filter_ctx filter_of_arguments(int variant)
{
    scmp_filter_ctx filter = filter_new(SCMP_ACT_ALLOW);
    guard_terminal(filter);
    if (variant == ARGUMENTS_NAMESPACED) {
        guard_families(filter, true, SCMP_ACT_ALLOW);
    } else {
        guard_sockets(filter, variant);
        guard_processes(filter, variant);
        guard_files(filter);
    }
    return filter;
}

static void print_filter(scmp_filter_ctx filter)
{
    FILE *program = tmpfile();
    check(program ? seccomp_export_bpf(filter, fileno(program)) : -errno, "exporting");
    rewind(program);
    int length = 0;
    puts("    {.filter = (struct sock_filter *)(const struct sock_filter[]){");
    for (struct sock_filter step; fread(&step, sizeof step, 1, program) == 1; length++)
        printf("        {%#x, %u, %u, %#x},\n", step.code, step.jt, step.jf, step.k);
    printf("    }, .len = %d},\n", length);
    fclose(program);
    seccomp_release(filter);
}

static void print_table(const char *name, int variants, scmp_filter_ctx (*make)(int variant))
{
    printf("\nconst struct sock_fprog %s[] = {\n", name);
    for (int variant = 0; variant < variants; variant++)
        print_filter(make(variant));
    puts("};");
}

int main(int argc, char **argv)
{
    enum {
        API_WITH_NOTIFY = 5
    };
    check(argc == 3 ? 0 : -EINVAL, "the arguments");
    /* What the kernel of this machine has says nothing of the receiver's. */
    check(seccomp_api_set(API_WITH_NOTIFY), "the API level");
    bool is_native = strcmp(argv[1], "native") == 0;
    architecture = is_native ? seccomp_arch_native() : seccomp_arch_resolve_name(argv[1]);
    check(architecture ? 0 : -EINVAL, argv[1]);
    checks_leaks = strstr(argv[2], "address");

    puts("/* Made by make-filters.c. */\n#include \"common/process/filter.h\"");
    print_table("filters_of_calls", CALLS_VARIANTS, filter_of_calls);
    print_table("filters_of_arguments", ARGUMENTS_VARIANTS, filter_of_arguments);
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
