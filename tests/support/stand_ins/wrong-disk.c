/* Preloaded into a player: its other threads hang in reading a file for as long as that is locked.
 */
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

static void wait_for_lock(int fd)
{
    if (gettid() != getpid() && flock(fd, LOCK_SH) == 0)
        flock(fd, LOCK_UN);
}

ssize_t read(int fd, void *buf, size_t nbytes)
{
    wait_for_lock(fd);
    return syscall(SYS_read, fd, buf, nbytes);
}

ssize_t pread64(int fd, void *buf, size_t nbytes, off64_t offset)
{
    wait_for_lock(fd);
    return syscall(SYS_pread64, fd, buf, nbytes, offset);
}
