/*
 * Standard output is shared with other processes, so it cannot be made non-blocking. Instead each
 * write follows a poll and is no larger than what a pipe then takes at once. It ends with a whole
 * line, so that messages on the same terminal or pipe fall between lines.
 */
#include "clients/cli/trace-file.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <poll.h>
#include <unistd.h>

#include "common/report.h"
#include "protocol/event-line.h"

enum {
    SHORT_WAIT_MS = 200
};

struct TraceFile {
    char *name;
    int fd;
    GString *lines;
    size_t written;
    guint room_watch, reader_watch;
    bool ended, failed;
    void (*closed)(void *data);
    void *data;
};

static void end(TraceFile *trace)
{
    trace->ended = true;
    g_clear_handle_id(&trace->room_watch, g_source_remove);
    g_clear_handle_id(&trace->reader_watch, g_source_remove);
}

static void write_piece(TraceFile *trace)
{
    const char *start = trace->lines->str + trace->written;
    size_t length = MIN(trace->lines->len - trace->written, PIPE_BUF);
    const char *newline = memrchr(start, '\n', length);
    ssize_t count = write(trace->fd, start, newline ? (size_t)(newline + 1 - start) : length);
    if (count >= 0) {
        trace->written += count;
    } else if (errno != EINTR && errno != EAGAIN) {
        trace->failed = errno != EPIPE;
        if (trace->failed)
            roda_print_error("cannot write %s: %s", trace->name, g_strerror(errno));
        end(trace);
    }
}

static void write_lines(TraceFile *trace, int timeout_ms)
{
    struct pollfd room = {.fd = trace->fd, .events = POLLOUT};
    while (!trace->ended && trace->written < trace->lines->len && poll(&room, 1, timeout_ms) != 0)
        write_piece(trace);
    if (trace->written == trace->lines->len) {
        g_string_truncate(trace->lines, 0);
        trace->written = 0;
        g_clear_handle_id(&trace->room_watch, g_source_remove);
    }
}

static gboolean on_room(int fd, GIOCondition condition, void *data)
{
    TraceFile *trace = data;
    write_lines(trace, 0);
    if (trace->ended)
        trace->closed(trace->data);
    return G_SOURCE_CONTINUE;
}

static gboolean on_reader_gone(int fd, GIOCondition condition, void *data)
{
    TraceFile *trace = data;
    end(trace);
    trace->closed(trace->data);
    return G_SOURCE_REMOVE;
}

TraceFile *trace_file_open(const char *name, void (*closed)(void *data), void *data, GError **error)
{
    bool standard = g_str_equal(name, "-");
    int fd = standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                      : open(name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (fd < 0) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot write %s: %s", name,
                    g_strerror(errno));
        return NULL;
    }
    TraceFile *trace = g_new(TraceFile, 1);
    *trace = (TraceFile){
        .name = g_strdup(standard ? "to standard output" : name),
        .fd = fd,
        .lines = g_string_new(NULL),
        .reader_watch = g_unix_fd_add(fd, G_IO_ERR | G_IO_HUP, on_reader_gone, trace),
        .closed = closed,
        .data = data,
    };
    return trace;
}

static void await_room(TraceFile *trace)
{
    if (!trace->room_watch)
        trace->room_watch = g_unix_fd_add(trace->fd, G_IO_OUT, on_room, trace);
}

void trace_file_add_transition(TraceFile *trace, GVariant *arguments)
{
    if (trace->ended)
        return;
    RodaEventLine event;
    g_variant_get(arguments, "(&sx&s&s&s&s&s)", NULL, &event.time, &event.node, &event.type,
                  &event.anchor, &event.transition, &event.detail);
    roda_event_line_append(trace->lines, &event);
    await_room(trace);
}

void trace_file_add_line(TraceFile *trace, const char *line)
{
    if (trace->ended)
        return;
    g_string_append_printf(trace->lines, "%s\n", line);
    await_room(trace);
}

bool trace_file_finish(TraceFile *trace, bool may_wait)
{
    write_lines(trace, may_wait ? -1 : SHORT_WAIT_MS);
    return !trace->failed;
}

void trace_file_free(TraceFile *trace)
{
    if (!trace)
        return;
    end(trace);
    close(trace->fd);
    g_string_free(trace->lines, TRUE);
    g_free(trace->name);
    g_free(trace);
}
