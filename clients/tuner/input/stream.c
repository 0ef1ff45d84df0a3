#include "clients/tuner/input/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <string.h>
#include <unistd.h>

#include "clients/tuner/input/loop-source.h"
#include "clients/tuner/input/pacer.h"
#include "common/paths.h"
#include "common/process/child.h"

enum {
    CHUNK_SIZE = 1024 * PACKET_SIZE,
    MAX_CHUNKS_AT_ONCE = 8,
    MAX_BYTES_BEFORE_PACKETS = 4 << 20,
    /* Microseconds. */
    STEP = 20000,
    PCR_TIMEOUT = G_USEC_PER_SEC / 2,
    SERVER_TIMEOUT = 10 * G_USEC_PER_SEC,
    RETRY_DELAY = G_USEC_PER_SEC,
};

typedef struct {
    Input input;
    InputSink sink;
    LoopSource *loop_source;
    Framer *framer;
    Pacer *pacer; /* NULL if it is live */
    bool is_held, is_at_end;
    int fd;                 /* -1 between connections */
    gint64 silent_since;    /* 0 while bytes come */
    gint64 needs_pcr_since; /* 0 unless the pacer has been kept waiting for a PCR */
    guint64 size;

    /* A program that writes the stream to descriptor 3, and why it failed to descriptor 4. */
    char **command;
    RodaChild *child;
    int outcome_fd;
    bool reconnects;
} Stream;

static void close_pipes(Stream *stream)
{
    loop_source_set(stream->loop_source, -1, -1);
    if (stream->fd >= 0)
        close(stream->fd);
    if (stream->outcome_fd >= 0)
        close(stream->outcome_fd);
    stream->fd = stream->outcome_fd = -1;
    g_clear_pointer(&stream->child, roda_child_free);
}

static void end(Stream *stream, const char *failure)
{
    close_pipes(stream);
    stream->is_held = stream->is_at_end = true;
    stream->sink.ended(stream->sink.data, failure);
}

/* A server that has once given packets is tried again and again, like a signal that is lost. */
static void break_off(Stream *stream, const char *cause)
{
    if (!stream->reconnects || framer_spacing(stream->framer) == 0) {
        end(stream, cause);
        return;
    }
    close_pipes(stream);
    framer_finish(stream->framer);
    loop_source_set(stream->loop_source, -1, g_get_monotonic_time() + RETRY_DELAY);
}

static void on_child_exit(void *data, int wait_status)
{
    /* Its pipe is still to be read to the end, and take_end() then asks for the outcome. */
}

static bool spawn(Stream *stream, GError **error)
{
    int body[2], outcome[2];
    if (!g_unix_open_pipe(body, FD_CLOEXEC, error))
        return false;
    stream->fd = body[0];
    if (g_unix_open_pipe(outcome, FD_CLOEXEC, error)) {
        stream->outcome_fd = outcome[0];
        RodaChildSpec spec = {(const char *const *)stream->command,
                              .fds = (int[]){body[1], outcome[1]}, .fd_count = 2};
        stream->child = roda_child_spawn(&spec, on_child_exit, stream, error);
        close(outcome[1]);
    }
    close(body[1]);
    stream->silent_since = 0;
    return stream->child && g_unix_set_fd_nonblocking(stream->fd, true, error);
}

/* NULL if the program ended well, which it says by writing a URL. It has closed its pipes. */
static char *read_failure(Stream *stream)
{
    char line[1024] = "";
    if (read(stream->outcome_fd, line, sizeof line - 1) <= 0)
        return g_strdup_printf("%s ended early", stream->command[0]);
    return g_uri_peek_scheme(line) && !strchr(line, ' ') ? NULL : g_strdup(g_strchomp(line));
}

/* False if the input has failed. */
static bool take_end(Stream *stream)
{
    g_autofree char *failure = stream->command ? read_failure(stream) : NULL;
    if (failure) {
        break_off(stream, failure);
        return false;
    }
    framer_finish(stream->framer);
    stream->is_at_end = true;
    return true;
}

typedef enum {
    READ_SOME,
    READ_NOTHING,
    READ_FAILED
} ReadOutcome;

static ReadOutcome read_chunk(Stream *stream)
{
    guint8 chunk[CHUNK_SIZE];
    ssize_t size = read(stream->fd, chunk, sizeof chunk);
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return READ_NOTHING;
    if (size < 0) {
        end(stream, g_strerror(errno));
        return READ_FAILED;
    }
    if (size == 0 && !take_end(stream))
        return READ_FAILED;
    if (size > 0)
        framer_push(stream->framer, chunk, size);
    stream->size += size;
    stream->silent_since = 0;
    if (framer_spacing(stream->framer) == 0 &&
        (stream->is_at_end || stream->size > MAX_BYTES_BEFORE_PACKETS)) {
        end(stream, "it is not a transport stream");
        return READ_FAILED;
    }
    return READ_SOME;
}

static void await_bytes(Stream *stream, gint64 now)
{
    if (!stream->silent_since)
        stream->silent_since = now;
    if (!stream->needs_pcr_since)
        stream->needs_pcr_since = now;
    gint64 give_up = stream->reconnects ? stream->silent_since + SERVER_TIMEOUT : -1;
    gint64 stop_waiting = stream->needs_pcr_since + PCR_TIMEOUT;
    if (give_up >= 0 && now >= give_up)
        break_off(stream, "the server sent nothing for 10 s");
    else
        loop_source_set(stream->loop_source, stream->fd,
                        now < stop_waiting ? stop_waiting : give_up);
}

static void prime_pacer(Stream *stream, gint64 now)
{
    if (stream->is_at_end ||
        (stream->needs_pcr_since && now - stream->needs_pcr_since >= PCR_TIMEOUT))
        pacer_stop_waiting(stream->pacer);
    /* Going on from now, rather than catching up, leaves a reserve for the next delay. */
    if (stream->needs_pcr_since && !pacer_needs_packets(stream->pacer)) {
        stream->needs_pcr_since = 0;
        pacer_resume(stream->pacer, now);
    }
}

static void step_paced(Stream *stream, gint64 now)
{
    gint64 next = -1;
    ReadOutcome outcome = READ_SOME;
    for (int chunks = 0; next < 0 && outcome == READ_SOME && chunks < MAX_CHUNKS_AT_ONCE;
         chunks++) {
        if (pacer_needs_packets(stream->pacer))
            outcome = stream->is_at_end ? READ_NOTHING : read_chunk(stream);
        if (outcome == READ_FAILED)
            return;
        prime_pacer(stream, now);
        next = pacer_release(stream->pacer, now);
    }
    stream->sink.batch_done(stream->sink.data);
    if (stream->is_held)
        return;
    if (next >= 0)
        loop_source_set(stream->loop_source, -1, next > now ? MAX(next, now + STEP) : now);
    else if (outcome == READ_SOME)
        loop_source_set(stream->loop_source, -1, now);
    else if (stream->is_at_end)
        end(stream, NULL);
    else
        await_bytes(stream, now);
}

static void step(void *data)
{
    Stream *stream = data;
    g_autoptr(GError) error = NULL;
    if (stream->fd < 0 && !spawn(stream, &error)) {
        break_off(stream, error->message);
    } else if (stream->pacer) {
        step_paced(stream, g_get_monotonic_time());
    } else if (read_chunk(stream) != READ_FAILED) {
        loop_source_set(stream->loop_source, stream->fd, -1);
        stream->sink.batch_done(stream->sink.data);
    }
}

static void hold(Input *input, bool held)
{
    Stream *stream = (Stream *)input;
    gint64 now = g_get_monotonic_time();
    if (held == stream->is_held || (stream->is_at_end && stream->fd < 0))
        return;
    stream->is_held = held;
    if (!held && stream->pacer)
        pacer_resume(stream->pacer, now);
    /* A named pipe that nobody has opened yet would read as empty. */
    bool is_unread = stream->size == 0 && stream->fd >= 0;
    loop_source_set(stream->loop_source, !held && is_unread ? stream->fd : -1,
                    held || is_unread ? -1 : now);
}

static void stream_free(Input *input)
{
    Stream *stream = (Stream *)input;
    close_pipes(stream);
    loop_source_free(stream->loop_source);
    framer_free(stream->framer);
    pacer_free(stream->pacer);
    g_strfreev(stream->command);
    g_free(stream);
}

static void on_packet(void *data, const guint8 *packet)
{
    Stream *stream = data;
    if (stream->pacer)
        pacer_add(stream->pacer, packet);
    else
        stream->sink.packet(stream->sink.data, packet, g_get_monotonic_time());
}

static Stream *stream_new(const InputSink *sink, Pacer *pacer)
{
    Stream *stream = g_new(Stream, 1);
    *stream = (Stream){
        .input = {.is_live = !pacer, .hold = hold, .free = stream_free},
        .sink = *sink,
        .loop_source = loop_source_new(step, stream),
        .framer = framer_new(on_packet, stream),
        .pacer = pacer,
        .is_held = true,
        .fd = -1,
        .outcome_fd = -1,
    };
    return stream;
}

Input *stream_open_file(const char *path, gint64 skip, const InputSink *sink, GError **error)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0) {
        g_set_error_literal(error, G_FILE_ERROR, g_file_error_from_errno(errno), g_strerror(errno));
        return NULL;
    }
    Stream *stream = stream_new(sink, pacer_new(skip, sink));
    stream->fd = fd;
    return &stream->input;
}

Input *stream_open_http(const char *uri, const InputSink *sink, GError **error)
{
    Stream *stream = stream_new(sink, pacer_new(0, sink));
    g_autofree char *program = roda_path_of_program("roda-fetch");
    /* Its own limits are lifted: a channel has no end, and waits for us to read it. */
    stream->command =
        g_strdupv((char *[]){program, "--max-bytes=9000000000000000000", "--timeout=1000000",
                             "--stall=1000000", (char *)uri, NULL});
    stream->reconnects = true;
    stream->input.rights = RODA_RIGHT_NETWORK;
    return &stream->input;
}

Input *stream_open_dvb(const char *uri, const InputSink *sink, GError **error)
{
    Stream *stream = stream_new(sink, NULL);
    g_autofree char *program = roda_path_of_program("roda-dvb");
    stream->command = g_strdupv((char *[]){program, (char *)uri, NULL});
    /* It is started before the tuner is confined, and confines itself to the devices. */
    if (spawn(stream, error))
        return &stream->input;
    stream_free(&stream->input);
    return NULL;
}
