/* Installs the filters of filter.h. All of it is async-signal-safe. */
#include "common/process/filter.h"

#include <errno.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "common/process/private.h"

bool filter_is_available(void)
{
    return syscall(SYS_seccomp, SECCOMP_GET_ACTION_AVAIL, 0, &(guint32){SECCOMP_RET_ERRNO}) == 0;
}

static int load(const struct sock_fprog *filter, unsigned flags)
{
    return (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, filter);
}

/* A packet with no descriptor says that there is no listener. */
static bool send_listener(int channel, int listener)
{
    union {
        char bytes[CMSG_SPACE(sizeof listener)];
        struct cmsghdr header;
    } control = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1}, .msg_iovlen = 1};
    if (listener >= 0) {
        control.header.cmsg_len = CMSG_LEN(sizeof listener);
        control.header.cmsg_level = SOL_SOCKET;
        control.header.cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(&control.header), &listener, sizeof listener);
        message.msg_control = &control;
        message.msg_controllen = sizeof control;
    }
    return sendmsg(channel, &message, MSG_NOSIGNAL) == 1;
}

static bool restrict_arguments(const RodaConfinement *confinement, int channel)
{
    if (confinement->bindings)
        return load(&filters_of_arguments[ARGUMENTS_NAMESPACED], 0) == 0;
    int variant = confinement->rights & RODA_RIGHT_NETWORK ? ARGUMENTS_NETWORK : 0;
    if (channel < 0)
        return load(&filters_of_arguments[variant], 0) == 0;

    int brokered = variant;
    if (confinement->sockets->len || (confinement->rights & RODA_RIGHT_ONLY_PUBLIC))
        brokered |= ARGUMENTS_BROKER_SOCKETS;
    if (confine_kernel()->landlock < LANDLOCK_ABI_WITH_SCOPES)
        brokered |= ARGUMENTS_BROKER_SIGNALS;
    /* The kernel allows a process one listener, which a container's manager may have taken. */
    int listener = load(&filters_of_arguments[brokered], SECCOMP_FILTER_FLAG_NEW_LISTENER);
    bool is_sent = send_listener(channel, listener);
    if (listener >= 0)
        close(listener);
    return is_sent && (listener >= 0 || load(&filters_of_arguments[variant], 0) == 0);
}

bool filter_install(const RodaConfinement *confinement, int channel)
{
    CallsVariant calls =
        confinement->rights & RODA_RIGHT_SYSTEM_V ? CALLS_WITH_SYSTEM_V : CALLS_PLAIN;
    return restrict_arguments(confinement, channel) &&
           load(&filters_of_calls[confinement->bindings ? CALLS_NAMESPACED : calls], 0) == 0;
}
