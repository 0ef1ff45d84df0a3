/*
 * Judges the calls of a confined child that neither seccomp nor Landlock can judge alone.
 *
 * A child that asks for a local socket gets one end of a dead pair, which cannot be connected to
 * anything. If it then connects to an address that it is allowed, the broker connects a socket of
 * its own and puts that in the other's place. So a child that changes the address after it has been
 * read gains no local socket. It could gain an IP address that way, so the check of those only
 * backs up the child's own.
 *
 * Reading the child's memory and giving it a descriptor both wait on the child, and it can call as
 * often as it likes. So each broker is a thread, which ends when no process has its filter.
 */
#include "common/process/private.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/seccomp.h>
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/report.h"
#include "protocol/network-policy.h"

enum {
    DNS_PORT = 53
};

typedef struct {
    GPid group;
    GPtrArray *sockets;
    bool only_public;
    bool has_failed;
    int fd; /* the channel, and then the listener that came through it */
} Broker;

typedef struct seccomp_notif Request;

/* A result, a negative errno, or this. */
#define LET_IT_RUN G_MININT

typedef union {
    struct sockaddr any;
    struct sockaddr_un local;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} Address;

static void say_once(void *cause)
{
    static bool is_said;
    if (!is_said)
        roda_print_warning("players cannot reach the sound server or any other socket: %s",
                           (char *)cause);
    is_said = true;
}

static void report_failure(Broker *broker, const char *cause)
{
    if (!broker->has_failed)
        g_idle_add_once(say_once, (void *)cause);
    broker->has_failed = true;
}

/* Takes `fd`. `place` is the number that it gets in the child, or -1 for the first free one. */
static int hand_over(const Broker *broker, const Request *request, int fd, int place, bool cloexec)
{
    struct seccomp_notif_addfd gift = {request->id, place < 0 ? 0 : SECCOMP_ADDFD_FLAG_SETFD, fd,
                                       MAX(place, 0), cloexec ? O_CLOEXEC : 0};
    int result = ioctl(broker->fd, SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
    result = result < 0 ? -errno : result;
    close(fd);
    return result;
}

static int make_placeholder(const Broker *broker, const Request *request)
{
    int type = (int)request->data.args[1], pair[2];
    if ((type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC)) != SOCK_STREAM || !broker->sockets->len)
        return -EACCES;
    if (socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, pair) < 0)
        return -errno;
    close(pair[1]);
    return hand_over(broker, request, pair[0], -1, type & SOCK_CLOEXEC);
}

/* As F_GETFL gives them, and O_CLOEXEC; -1 if the child has no such descriptor. */
static int flags_of(const Request *request, int fd)
{
    g_autofree char *path = g_strdup_printf("/proc/%u/fdinfo/%d", request->pid, fd);
    g_autofree char *facts = NULL;
    const char *line =
        g_file_get_contents(path, &facts, NULL, NULL) ? strstr(facts, "flags:") : NULL;
    return line ? (int)g_ascii_strtoull(line + strlen("flags:"), NULL, 8) : -1;
}

static bool is_allowed(const Broker *broker, const struct sockaddr_un *address, size_t length)
{
    size_t size = length - offsetof(struct sockaddr_un, sun_path);
    bool is_abstract = !address->sun_path[0];
    size = is_abstract ? size : strnlen(address->sun_path, size);
    for (guint i = 0; i < broker->sockets->len; i++) {
        const char *allowed = broker->sockets->pdata[i];
        if (size && strlen(allowed) == size && (*allowed == '@') == is_abstract &&
            memcmp(allowed + is_abstract, address->sun_path + is_abstract, size - is_abstract) == 0)
            return true;
    }
    return false;
}

static int connect_locally(const Broker *broker, const Request *request, const Address *address,
                           size_t length)
{
    int place = (int)request->data.args[0];
    if (!is_allowed(broker, &address->local, length))
        return -EACCES;
    int flags = flags_of(request, place);
    if (flags < 0)
        return -EBADF;
    /* Not blocking, so that a server that has stalled cannot stall this process. */
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    if (connect(fd, &address->any, length) < 0 || fcntl(fd, F_SETFL, flags & O_NONBLOCK) < 0) {
        int cause = errno;
        close(fd);
        return -cause;
    }
    int result = hand_over(broker, request, fd, place, flags & O_CLOEXEC);
    return MIN(result, 0);
}

/* The machine's name server is seldom at a public address. */
static bool is_public_or_dns(const Address *address)
{
    guint16 port = address->any.sa_family == AF_INET ? address->v4.sin_port : address->v6.sin6_port;
    return g_ntohs(port) == DNS_PORT || roda_network_allows(RODA_NETWORK_PUBLIC, &address->any);
}

static int judge_connection(Broker *broker, const Request *request)
{
    Address address = {0};
    size_t length = MIN((socklen_t)request->data.args[2], sizeof address);
    struct iovec ours = {&address, length};
    struct iovec theirs = {GSIZE_TO_POINTER(request->data.args[1]), length};
    ssize_t count = process_vm_readv((pid_t)request->pid, &ours, 1, &theirs, 1, 0);
    if (count < 0 && (errno == EPERM || errno == ENOSYS) && broker->sockets->len)
        report_failure(broker, "this system does not let a process read its child's memory");
    if (count < (ssize_t)sizeof address.any.sa_family)
        return LET_IT_RUN;
    int family = address.any.sa_family;
    if (family == AF_UNIX)
        return connect_locally(broker, request, &address, MIN((size_t)count, sizeof address.local));
    bool is_judged = broker->only_public && (family == AF_INET || family == AF_INET6);
    return is_judged && !is_public_or_dns(&address) ? -EACCES : LET_IT_RUN;
}

/* For kernels whose Landlock does not keep signals in. No descendant can leave the group. */
static int judge_signal(const Broker *broker, const Request *request)
{
    pid_t target = (pid_t)request->data.args[0];
    bool is_own =
        target > 0 ? getpgid(target) == broker->group : !target || target == -broker->group;
    return is_own ? LET_IT_RUN : -EPERM;
}

static int judge(Broker *broker, const Request *request)
{
    switch (request->data.nr) {
    case SYS_socket:
        return make_placeholder(broker, request);
    case SYS_connect:
        return judge_connection(broker, request);
    case SYS_kill:
    case SYS_tkill:
    case SYS_tgkill:
        return judge_signal(broker, request);
    default:
        return -ENOSYS;
    }
}

static void answer(Broker *broker)
{
    /* If the caller has been killed since the poll, this fails at once. */
    Request request = {0};
    if (ioctl(broker->fd, SECCOMP_IOCTL_NOTIF_RECV, &request) < 0)
        return;
    int verdict = judge(broker, &request);
    struct seccomp_notif_resp response = {.id = request.id};
    if (verdict == LET_IT_RUN)
        response.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
    else if (verdict < 0)
        response.error = verdict;
    else
        response.val = verdict;
    ioctl(broker->fd, SECCOMP_IOCTL_NOTIF_SEND, &response);
}

static void receive_listener(Broker *broker)
{
    union {
        char bytes[CMSG_SPACE(sizeof broker->fd)];
        struct cmsghdr header;
    } control = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1},
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control};
    bool has_spoken = TEMP_FAILURE_RETRY(recvmsg(broker->fd, &message, MSG_CMSG_CLOEXEC)) == 1;
    close(g_steal_fd(&broker->fd));
    if (has_spoken && CMSG_FIRSTHDR(&message))
        memcpy(&broker->fd, CMSG_DATA(&control.header), sizeof broker->fd);
    else if (has_spoken)
        report_failure(broker, "seccomp has no listener to give");
}

static void broker_free(Broker *broker)
{
    if (broker->fd >= 0)
        close(broker->fd);
    g_ptr_array_unref(broker->sockets);
    g_free(broker);
}

static void *serve(void *data)
{
    Broker *broker = data;
    receive_listener(broker);
    struct pollfd listener = {broker->fd, POLLIN};
    while (broker->fd >= 0 && TEMP_FAILURE_RETRY(poll(&listener, 1, -1)) == 1 &&
           !(listener.revents & (POLLHUP | POLLNVAL)))
        if (listener.revents & POLLIN)
            answer(broker);
    broker_free(broker);
    return NULL;
}

bool confine_start_thread(const char *name, GThreadFunc run, void *data, GError **error)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    g_autoptr(GThread) thread = g_thread_try_new(name, run, data, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return thread;
}

bool broker_start(const RodaConfinement *confinement, GPid child, int channel, GError **error)
{
    Broker *broker = g_new(Broker, 1);
    *broker = (Broker){child, g_ptr_array_ref(confinement->sockets),
                       confinement->rights & RODA_RIGHT_ONLY_PUBLIC, .fd = channel};
    bool has_started = confine_start_thread("broker", serve, broker, error);
    if (!has_started)
        broker_free(broker);
    return has_started;
}
