#include "daemon/service/journal/log-relay.h"

#include <errno.h>
#include <glib-unix.h>
#include <stdbool.h>

#include "daemon/service/journal/journal.h"

enum {
    MAX_LINE_BYTES = 16 << 10,
    MAX_OBJECTS = 4096,
    MAX_LEVEL_LETTERS = 16,
    PIPE_BYTES = 64 << 10,
    PIECE_BYTES = 4 << 10,
    /* A child that floods is read in turns, with rests between, to spare the formatter's time. */
    TURN_LINES = 100,
    REST_MS = 10,
};

typedef struct {
    int fd;
    guint source;
    GPid pid;
    char *program, *document, *player;
    GHashTable *objects;
    GString *line;
} Relay;

static GList *relays; /* the newest first, since a pipe can outlast its pid */

/* The object that a line names as its subject; else the process's only one, if it has but one. */
static const char *object_of(const Relay *relay, const char *subject)
{
    const char *object = g_hash_table_lookup(relay->objects, subject);
    if (!object && g_hash_table_size(relay->objects) == 1) {
        GHashTableIter iter;
        g_hash_table_iter_init(&iter, relay->objects);
        g_hash_table_iter_next(&iter, (void **)&object, NULL);
    }
    return object;
}

static bool is_level(const char *word)
{
    size_t letters = strspn(word, "abcdefghijklmnopqrstuvwxyz");
    return letters > 0 && letters <= MAX_LEVEL_LETTERS && !word[letters];
}

static void end_line(Relay *relay)
{
    if (!relay->line->len)
        return;
    g_auto(GStrv) parts = g_strsplit(relay->line->str, ": ", 3);
    bool is_report = g_strv_length(parts) == 3 && is_level(parts[1]);
    RodaAbout about = {relay->document, object_of(relay, is_report ? parts[0] : ""), relay->player,
                       relay->pid};
    journal_write(&about, relay->program, is_report ? parts[1] : NULL, relay->line->str);
    g_string_truncate(relay->line, 0);
}

/* Reads up to a pipeful, or about that many lines. False once every writer has gone. */
static bool take_turn(Relay *relay, int lines)
{
    for (int room = PIPE_BYTES; room > 0 && lines > 0; room -= PIECE_BYTES) {
        char piece[PIECE_BYTES];
        ssize_t length = TEMP_FAILURE_RETRY(read(relay->fd, piece, sizeof piece));
        if (length <= 0)
            return length < 0 && errno == EAGAIN;
        for (ssize_t i = 0; i < length; i++) {
            lines -= piece[i] == '\n';
            if (piece[i] == '\n')
                end_line(relay);
            else if (piece[i] && relay->line->len < MAX_LINE_BYTES)
                g_string_append_c(relay->line, piece[i]);
        }
    }
    return true;
}

static void relay_free(Relay *relay)
{
    end_line(relay);
    relays = g_list_remove(relays, relay);
    g_source_remove(relay->source);
    close(relay->fd);
    g_free(relay->program);
    g_free(relay->document);
    g_free(relay->player);
    g_hash_table_unref(relay->objects);
    g_string_free(relay->line, TRUE);
    g_free(relay);
}

static void listen_to(void *relay);

static gboolean on_readable(int fd, GIOCondition condition, void *data)
{
    Relay *relay = data;
    if (take_turn(relay, TURN_LINES))
        relay->source = g_timeout_add_once(REST_MS, listen_to, relay);
    else
        relay_free(relay);
    return G_SOURCE_REMOVE;
}

static void listen_to(void *data)
{
    Relay *relay = data;
    relay->source = g_unix_fd_add(relay->fd, G_IO_IN, on_readable, relay);
}

void log_relay_add(int fd, GPid pid, const char *program)
{
    g_unix_set_fd_nonblocking(fd, TRUE, NULL);
    Relay *relay = g_new(Relay, 1);
    *relay = (Relay){.fd = fd,
                     .pid = pid,
                     .program = g_path_get_basename(program),
                     .objects = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                     .line = g_string_new(NULL)};
    relays = g_list_prepend(relays, relay);
    listen_to(relay);
}

void log_relay_attribute(const RodaAbout *about)
{
    GList *link = relays;
    while (link && ((Relay *)link->data)->pid != about->pid)
        link = link->next;
    if (!link)
        return;
    Relay *relay = link->data;
    if (!relay->document)
        relay->document = g_strdup(about->document);
    if (!relay->player)
        relay->player = g_strdup(about->player);
    if (about->object && g_hash_table_size(relay->objects) < MAX_OBJECTS)
        g_hash_table_add(relay->objects, g_strdup(about->object));
}

void log_relay_finish(void)
{
    while (relays) {
        take_turn(relays->data, G_MAXINT);
        relay_free(relays->data);
    }
}
