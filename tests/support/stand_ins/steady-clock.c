/*
 * Preloaded into a program with one main loop: its monotonic clock moves only when a wait times
 * out, and by exactly that timeout. So the program is never late, however the machine stalls.
 */
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define NANOSECONDS INT64_C(1000000000)

static _Atomic int64_t now = 1000000 * NANOSECONDS;

int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    if (clock_id != CLOCK_MONOTONIC)
        return (int)syscall(SYS_clock_gettime, clock_id, tp);
    int64_t reading = now;
    *tp = (struct timespec){reading / NANOSECONDS, reading % NANOSECONDS};
    return 0;
}

int ppoll(struct pollfd *fds, nfds_t nfds, const struct timespec *timeout, const sigset_t *ss)
{
    /* The kernel writes into it. */
    struct timespec left = timeout ? *timeout : (struct timespec){0};
    int ready = (int)syscall(SYS_ppoll, fds, nfds, timeout ? &left : NULL, ss, _NSIG / 8);
    if (ready == 0 && timeout)
        now += timeout->tv_sec * NANOSECONDS + timeout->tv_nsec;
    return ready;
}

int poll(struct pollfd *fds, nfds_t nfds, int timeout)
{
    struct timespec time = {timeout / 1000, timeout % 1000 * 1000000L};
    return ppoll(fds, nfds, timeout < 0 ? NULL : &time, NULL);
}
