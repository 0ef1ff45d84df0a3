#include "tests/fuzz/puppet.h"

#include <gio/gio.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/process/child.h"

#define WRAPS(function) __typeof__(function) puppet_##function __asm__("__wrap_" #function)

enum {
    MAX_TURNS = 200,
    HEADER_BYTES = 16,
    FLAGS_AT = 2,
    SERIAL_AT = 8,
};

struct RodaChild {
    int socket;
    guint exiting;
    int wait_status;
    bool has_exited;
    RodaChildExitFunc exited;
    void *data;
    GByteArray *heard;
    bool has_begun; /* its messages, after the authentication */
    GQueue unanswered;
};

static GPtrArray *puppets;

WRAPS(roda_child_spawn);
WRAPS(roda_child_pid);
WRAPS(roda_child_signal);
WRAPS(roda_child_is_stopped);
WRAPS(roda_child_wait);
WRAPS(roda_child_free);

RodaChild *puppet_roda_child_spawn(const RodaChildSpec *spec, RodaChildExitFunc exited, void *data,
                                   GError **error)
{
    static const char welcome[] = "OK 00000000000000000000000000000001\r\nAGREE_UNIX_FD\r\n";
    if (!spec->listens) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_NOENT, "only peers are spawned here");
        return NULL;
    }
    RodaChild *child = g_new(RodaChild, 1);
    *child = (RodaChild){accept4(spec->fds[0], NULL, NULL, SOCK_NONBLOCK), .exited = exited,
                         .data = data, .heard = g_byte_array_new()};
    g_ptr_array_add(puppets, child);
    puppet_send(puppets->len - 1, welcome, sizeof welcome - 1);
    return child;
}

GPid puppet_roda_child_pid(const RodaChild *child)
{
    return getpid();
}

static void announce_exit(void *data)
{
    RodaChild *child = data;
    child->exiting = 0;
    child->exited(child->data, child->wait_status);
}

static void end(RodaChild *child, int wait_status)
{
    if (!child || child->has_exited)
        return;
    child->has_exited = true;
    child->wait_status = wait_status;
    shutdown(child->socket, SHUT_RDWR);
    child->exiting = g_idle_add_once(announce_exit, child);
}

void puppet_roda_child_signal(RodaChild *child, int signal)
{
    if (signal != SIGCONT)
        end(child, signal);
}

bool puppet_roda_child_is_stopped(const RodaChild *child)
{
    return false;
}

bool puppet_roda_child_wait(RodaChild *child, int timeout_ms)
{
    return true;
}

void puppet_roda_child_free(RodaChild *child)
{
    guint number;
    if (!child || !g_ptr_array_find(puppets, child, &number))
        return;
    puppets->pdata[number] = NULL;
    g_clear_handle_id(&child->exiting, g_source_remove);
    close(child->socket);
    g_byte_array_unref(child->heard);
    g_queue_clear(&child->unanswered);
    g_free(child);
}

static RodaChild *puppet_at(guint number)
{
    return number < puppets->len ? puppets->pdata[number] : NULL;
}

void puppet_send(guint number, const void *bytes, size_t size)
{
    if (puppet_at(number))
        send(puppet_at(number)->socket, bytes, size, MSG_NOSIGNAL);
}

void puppet_exit(guint number, int wait_status)
{
    end(puppet_at(number), wait_status);
}

guint32 puppet_take_call(guint number, guint place)
{
    RodaChild *child = puppet_at(number);
    return child ? GPOINTER_TO_UINT(g_queue_pop_nth(&child->unanswered, place)) : 0;
}

static void listen_for_calls(RodaChild *child)
{
    static const char begin[] = "BEGIN\r\n";
    GByteArray *heard = child->heard;
    guint8 bytes[4096];
    for (ssize_t size; (size = read(child->socket, bytes, sizeof bytes)) > 0;)
        g_byte_array_append(heard, bytes, size);
    const guint8 *mark = child->has_begun || !heard->len
                             ? NULL
                             : memmem(heard->data, heard->len, begin, strlen(begin));
    if (mark)
        g_byte_array_remove_range(heard, 0, mark - heard->data + strlen(begin));
    child->has_begun |= mark != NULL;
    while (child->has_begun && heard->len >= HEADER_BYTES) {
        gssize size = g_dbus_message_bytes_needed(heard->data, heard->len, NULL);
        if (size > heard->len)
            return;
        guint32 serial;
        memcpy(&serial, heard->data + SERIAL_AT, sizeof serial);
        if (heard->data[1] == G_DBUS_MESSAGE_TYPE_METHOD_CALL &&
            !(heard->data[FLAGS_AT] & G_DBUS_MESSAGE_FLAGS_NO_REPLY_EXPECTED))
            g_queue_push_tail(&child->unanswered, GUINT_TO_POINTER(serial));
        g_byte_array_remove_range(heard, 0, size);
    }
}

void puppets_settle(void)
{
    for (int turn = 0; turn < MAX_TURNS && g_main_context_iteration(NULL, FALSE); turn++)
        for (guint number = 0; number < puppets->len; number++)
            if (puppet_at(number))
                listen_for_calls(puppet_at(number));
}

void puppets_reset(void)
{
    if (!puppets)
        puppets = g_ptr_array_new();
    for (guint number = 0; number < puppets->len; number++)
        g_assert_null(puppet_at(number));
    g_ptr_array_set_size(puppets, 0);
}
