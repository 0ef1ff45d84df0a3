#include "clients/devices/join/command-queue.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gunixoutputstream.h>
#include <stdio.h>
#include <unistd.h>

#include "common/report.h"

#define MAX_FOLDER_BYTES ((guint64)2 << 30)

enum {
    MAX_WAITING_COMMANDS = 100000
};

struct CommandQueue {
    SoupSession *http;
    char *url;
    const Folder *folder;
    CommandQueueFunc deliver;
    void *data;
    GQueue objects;      /* of Waiting, in the order of opening */
    guint waiting;       /* commands, in all of them */
    GHashTable *stamps;  /* path -> the stamp of what is there */
    GHashTable *fetches; /* path -> Fetch */
    guint64 bytes;       /* of all that has been fetched or is on its way */
};

/* An object whose files are not all here. */
typedef struct {
    guint32 object;
    GVariant *files;
    guint next;       /* the first that has not been tried */
    bool is_fetching; /* that one */
    GPtrArray *commands;
} Waiting;

typedef struct {
    CommandQueue *queue; /* NULL once that is freed */
    guint32 object;
    char *path, *stamp, *partial;
    guint64 size;
    SoupMessage *message;
    GCancellable *cancel;
} Fetch;

static void release_ready(CommandQueue *queue, GVariantBuilder *commands);

static void waiting_free(void *data)
{
    Waiting *waiting = data;
    g_variant_unref(waiting->files);
    g_ptr_array_unref(waiting->commands);
    g_free(waiting);
}

static Waiting *find_waiting(const CommandQueue *queue, guint32 object)
{
    for (GList *each = queue->objects.head; each; each = each->next)
        if (((Waiting *)each->data)->object == object)
            return each->data;
    return NULL;
}

/* A file that did not come is left to be found missing, which makes its object fail here. */
static void note_outcome(CommandQueue *queue, Fetch *fetch, const char *failure)
{
    Waiting *waiting = find_waiting(queue, fetch->object);
    g_hash_table_remove(queue->fetches, fetch->path);
    if (failure)
        queue->bytes -= fetch->size;
    else
        g_hash_table_replace(queue->stamps, g_strdup(fetch->path), g_strdup(fetch->stamp));
    if (waiting) {
        g_autofree char *name = g_path_get_basename(fetch->path);
        if (failure)
            roda_print_warning("the parent's file %s cannot be fetched: %s", name, failure);
        waiting->is_fetching = false;
        waiting->next++;
    }
    GVariantBuilder commands = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a(suv)"));
    release_ready(queue, &commands);
    queue->deliver(queue->data, g_variant_builder_end(&commands));
}

static void finish(Fetch *fetch, const char *failure)
{
    if (failure && fetch->partial)
        unlink(fetch->partial);
    if (fetch->queue)
        note_outcome(fetch->queue, fetch, failure);
    g_object_unref(fetch->message);
    g_object_unref(fetch->cancel);
    g_free(fetch->path);
    g_free(fetch->stamp);
    g_free(fetch->partial);
    g_free(fetch);
}

static void on_written(GObject *file, GAsyncResult *result, void *data)
{
    Fetch *fetch = data;
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_path_get_dirname(fetch->path);
    if (g_output_stream_splice_finish(G_OUTPUT_STREAM(file), result, &error) < 0)
        finish(fetch, error->message);
    else if (!fetch->queue || g_mkdir_with_parents(folder, 0700) != 0 ||
             rename(fetch->partial, fetch->path) != 0)
        finish(fetch, g_strerror(errno));
    else
        finish(fetch, NULL);
}

static const char *fault_of_response(Fetch *fetch)
{
    SoupMessageHeaders *headers = soup_message_get_response_headers(fetch->message);
    if (!fetch->queue || soup_message_get_status(fetch->message) != SOUP_STATUS_OK)
        return "the parent refused";
    if (soup_message_headers_get_encoding(headers) != SOUP_ENCODING_CONTENT_LENGTH)
        return "its length is not given";
    /* It may have changed since it was listed. */
    fetch->queue->bytes -= fetch->size;
    fetch->size = MIN((guint64)soup_message_headers_get_content_length(headers), MAX_FOLDER_BYTES);
    fetch->queue->bytes += fetch->size;
    return fetch->queue->bytes >= MAX_FOLDER_BYTES ? "a device keeps at most 2 GiB" : NULL;
}

static void on_response(GObject *http, GAsyncResult *result, void *data)
{
    Fetch *fetch = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(GInputStream) body = soup_session_send_finish(SOUP_SESSION(http), result, &error);
    const char *fault = body ? fault_of_response(fetch) : error->message;
    if (fault) {
        finish(fetch, fault);
        return;
    }
    fetch->partial = g_build_filename(fetch->queue->folder->path, "partial-XXXXXX", NULL);
    int fd = g_mkstemp_full(fetch->partial, O_WRONLY | O_CLOEXEC, 0600);
    if (fd < 0) {
        finish(fetch, g_strerror(errno));
        return;
    }
    g_autoptr(GOutputStream) file = g_unix_output_stream_new(fd, TRUE);
    g_output_stream_splice_async(
        file, body, G_OUTPUT_STREAM_SPLICE_CLOSE_SOURCE | G_OUTPUT_STREAM_SPLICE_CLOSE_TARGET,
        G_PRIORITY_DEFAULT, fetch->cancel, on_written, fetch);
}

static void start_fetch(CommandQueue *queue, Waiting *waiting, const char *path, const char *stamp)
{
    g_autofree char *url = g_strdup_printf("%s%u/%u", queue->url, waiting->object, waiting->next);
    Fetch *fetch = g_new(Fetch, 1);
    *fetch = (Fetch){queue,
                     waiting->object,
                     g_strdup(path),
                     g_strdup(stamp),
                     .message = soup_message_new(SOUP_METHOD_GET, url),
                     .cancel = g_cancellable_new()};
    soup_message_add_flags(fetch->message, SOUP_MESSAGE_NO_REDIRECT);
    g_hash_table_insert(queue->fetches, fetch->path, fetch);
    waiting->is_fetching = true;
    soup_session_send_async(queue->http, fetch->message, G_PRIORITY_DEFAULT, fetch->cancel,
                            on_response, fetch);
}

/* Returns whether it has all its files. One that another object is fetching is waited for. */
static bool advance(CommandQueue *queue, Waiting *waiting)
{
    for (; !waiting->is_fetching && waiting->next < g_variant_n_children(waiting->files);
         waiting->next++) {
        const char *place, *stamp;
        g_variant_get_child(waiting->files, waiting->next, "(&st&s)", &place, NULL, &stamp);
        g_autofree char *path = folder_path_of(queue->folder, place);
        if (!path || g_strcmp0(g_hash_table_lookup(queue->stamps, path), stamp) == 0)
            continue;
        if (!g_hash_table_contains(queue->fetches, path))
            start_fetch(queue, waiting, path, stamp);
        return false;
    }
    return !waiting->is_fetching;
}

static void remove_waiting(CommandQueue *queue, Waiting *waiting)
{
    queue->waiting -= waiting->commands->len;
    g_queue_remove(&queue->objects, waiting);
    waiting_free(waiting);
}

static void release_ready(CommandQueue *queue, GVariantBuilder *commands)
{
    for (GList *each = queue->objects.head, *next; each; each = next) {
        Waiting *waiting = each->data;
        next = each->next;
        if (!advance(queue, waiting))
            continue;
        for (guint i = 0; i < waiting->commands->len; i++)
            g_variant_builder_add_value(commands, waiting->commands->pdata[i]);
        remove_waiting(queue, waiting);
    }
}

static Waiting *await_files(CommandQueue *queue, guint32 object, GVariant *arguments)
{
    if (!g_variant_is_of_type(arguments, G_VARIANT_TYPE("(a{sv})")))
        return NULL;
    g_autoptr(GVariant) keys = g_variant_get_child_value(arguments, 0);
    GVariant *files = g_variant_lookup_value(keys, "files", G_VARIANT_TYPE("a(sts)"));
    if (!files)
        return NULL;
    Waiting *waiting = g_new(Waiting, 1);
    *waiting = (Waiting){
        object, files, .commands = g_ptr_array_new_with_free_func((GDestroyNotify)g_variant_unref)};
    g_queue_push_tail(&queue->objects, waiting);
    return waiting;
}

bool command_queue_add(CommandQueue *queue, GVariant *given)
{
    GVariantBuilder commands = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a(suv)"));
    for (size_t i = 0, count = g_variant_n_children(given); i < count; i++) {
        g_autoptr(GVariant) command = g_variant_get_child_value(given, i);
        g_autoptr(GVariant) arguments = NULL;
        const char *name;
        guint32 object;
        g_variant_get(command, "(&suv)", &name, &object, &arguments);
        Waiting *waiting = find_waiting(queue, object);
        if (!waiting && g_str_equal(name, "open"))
            waiting = await_files(queue, object, arguments);
        if (!waiting) {
            g_variant_builder_add_value(&commands, command);
        } else if (g_str_equal(name, "close")) {
            remove_waiting(queue, waiting);
        } else {
            g_ptr_array_add(waiting->commands, g_variant_ref(command));
            queue->waiting++;
        }
    }
    release_ready(queue, &commands);
    queue->deliver(queue->data, g_variant_builder_end(&commands));
    return queue->waiting <= MAX_WAITING_COMMANDS;
}

bool command_queue_is_empty(const CommandQueue *queue)
{
    return !queue->objects.length;
}

CommandQueue *command_queue_new(SoupSession *http, const char *files, const Folder *folder,
                                CommandQueueFunc deliver, void *data)
{
    CommandQueue *queue = g_new(CommandQueue, 1);
    *queue =
        (CommandQueue){http,
                       g_strdup(files),
                       folder,
                       deliver,
                       data,
                       .stamps = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                       .fetches = g_hash_table_new(g_str_hash, g_str_equal)};
    return queue;
}

void command_queue_free(CommandQueue *queue)
{
    g_autoptr(GList) fetches = g_hash_table_get_values(queue->fetches);
    for (GList *each = fetches; each; each = each->next) {
        ((Fetch *)each->data)->queue = NULL;
        g_cancellable_cancel(((Fetch *)each->data)->cancel);
    }
    g_queue_clear_full(&queue->objects, waiting_free);
    g_hash_table_unref(queue->stamps);
    g_hash_table_unref(queue->fetches);
    g_free(queue->url);
    g_free(queue);
}
