/*
 * Signals name a document only by its id, which one in another base may have too, and a step may
 * start it again. So an end is only a cue to ask the document's own object for its state.
 *
 * A save is a chain of calls: Reload, read the properties, and Start if it is sleeping; or Present,
 * if there is nothing to reload. A save during that chain starts another after it.
 */
#include "clients/cli/document.h"

#include "clients/cli/source.h"
#include "clients/cli/usage.h"
#include "clients/cli/watch.h"
#include "common/report.h"
#include "protocol/bus/interfaces.h"

/* The one that is active in a new receiver. */
#define BASE "default"

struct Document {
    const Command *command;
    void (*refused)(void *data, const GError *error);
    void *data;
    char *source;
    Watch *watch;
    Receiver *receiver;
    RodaProxy *formatter;
    char *id; /* NULL until it is loaded, like its two proxies */
    RodaProxy *object, *properties;
    bool may_have_ended;
    bool busy, saved_meanwhile;
};

static void present(Document *document);
static void on_saved(void *data);

static void finish(Document *document, const GError *error)
{
    /* A formatter that went away is accounted for by how it ended. */
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_REPLY))
        receiver_stop(document->receiver);
    else if (error && !receiver_is_stopping(document->receiver))
        document->refused(document->data, error);
    document->busy = false;
    if (document->saved_meanwhile)
        on_saved(document);
}

static void ask(Document *document, RodaReplyFunc answered)
{
    roda_proxy_call(document->properties, "GetAll", g_variant_new("(s)", roda_document1.name),
                    RODA_NO_TIMEOUT, answered, document);
}

static bool is_sleeping(GVariant *results)
{
    g_autoptr(GVariant) properties = g_variant_get_child_value(results, 0);
    const char *state;
    return !g_variant_lookup(properties, "State", "&s", &state) || g_str_equal(state, "sleeping");
}

static void watch_uri(Document *document, const char *uri)
{
    g_autofree char *path = g_filename_from_uri(uri, NULL, NULL);
    g_autoptr(GError) error = NULL;
    if (path && !watch_add(document->watch, path, &error))
        roda_print_warning("%s", error->message);
}

static void watch_files(Document *document, GVariant *results)
{
    g_autoptr(GVariant) properties = g_variant_get_child_value(results, 0);
    const char *uri;
    g_autofree const char **imports = NULL;
    if (g_variant_lookup(properties, "Uri", "&s", &uri))
        watch_uri(document, uri);
    g_variant_lookup(properties, "Imports", "^a&s", &imports);
    for (const char **import = imports; import && *import; import++)
        watch_uri(document, *import);
}

static void on_finished(void *document, GVariant *results, const GError *error)
{
    finish(document, error);
}

static void on_described_after_loading(void *document, GVariant *results, const GError *error)
{
    if (results)
        watch_files(document, results);
    finish(document, NULL);
}

static void on_described_after_reloading(void *data, GVariant *results, const GError *error)
{
    Document *document = data;
    if (results)
        watch_files(document, results);
    if (results && is_sleeping(results))
        roda_proxy_call(document->object, "Start", NULL, RODA_NO_TIMEOUT, on_finished, document);
    else
        finish(document, error);
}

static void on_reloaded(void *data, GVariant *results, const GError *error)
{
    Document *document = data;
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NO_SUCH_OBJECT)) {
        present(document);
    } else if (error) {
        finish(document, error);
    } else {
        roda_print_note("applied %s", document->command->operands[0]);
        ask(document, on_described_after_reloading);
    }
}

static void on_saved(void *data)
{
    Document *document = data;
    document->saved_meanwhile = document->busy;
    if (document->busy || receiver_is_stopping(document->receiver))
        return;
    document->busy = true;
    if (document->id)
        roda_proxy_call(document->object, "Reload", NULL, RODA_NO_TIMEOUT, on_reloaded, document);
    else
        present(document);
}

static void forget_object(Document *document)
{
    g_clear_pointer(&document->id, g_free);
    g_clear_pointer(&document->object, roda_proxy_free);
    g_clear_pointer(&document->properties, roda_proxy_free);
}

static void on_presented(void *data, GVariant *results, const GError *error)
{
    Document *document = data;
    if (error) {
        finish(document, error);
        return;
    }
    forget_object(document);
    g_variant_get(results, "(s)", &document->id);
    g_autofree char *path = roda_object_path_of_document(BASE, document->id);
    document->object = receiver_proxy(document->receiver, path, &roda_document1);
    document->properties = receiver_proxy(document->receiver, path, &roda_bus_properties);
    if (document->watch)
        ask(document, on_described_after_loading);
    else
        finish(document, NULL);
}

void add_dialect_options(const Command *command, GVariantDict *options)
{
    g_variant_dict_insert(options, "strict", "b", command->strict);
    if (command->edition)
        g_variant_dict_insert(options, "edition", "s", command->edition);
    if (command->profile)
        g_variant_dict_insert(options, "profile", "s", command->profile);
}

static void present(Document *document)
{
    const Command *command = document->command;
    g_auto(GVariantDict) options = G_VARIANT_DICT_INIT(NULL);
    add_dialect_options(command, &options);
    g_autofree char *root = command->root ? source_for_bus(command->root) : NULL;
    if (root)
        g_variant_dict_insert(&options, "root", "s", root);
    roda_proxy_call(document->formatter, "Present",
                    g_variant_new("(s@a{sv})", document->source, g_variant_dict_end(&options)),
                    RODA_NO_TIMEOUT, on_presented, document);
}

static bool start_watching(Document *document, GError **error)
{
    g_autofree char *path = g_path_is_absolute(document->source)
                                ? g_strdup(document->source)
                                : g_filename_from_uri(document->source, NULL, NULL);
    if (!path)
        return usage_error(error, "--watch needs a local file or folder");
    document->watch = watch_new(on_saved, document, error);
    return document->watch && watch_add(document->watch, path, error);
}

Document *document_new(const Command *command, void (*refused)(void *data, const GError *error),
                       void *data, GError **error)
{
    g_autoptr(Document) document = g_new(Document, 1);
    *document =
        (Document){command, refused, data, source_for_bus(command->operands[0]), .busy = true};
    if (command->watch && !start_watching(document, error))
        return NULL;
    return g_steal_pointer(&document);
}

void document_present(Document *document, Receiver *receiver)
{
    document->receiver = receiver;
    document->formatter = receiver_proxy(receiver, RODA_FORMATTER_PATH, &roda_formatter1);
    present(document);
}

bool document_has_id(const Document *document, const char *id)
{
    return g_strcmp0(document->id, id) == 0;
}

void document_note_end(Document *document)
{
    document->may_have_ended = true;
}

static void on_described_after_ending(void *data, GVariant *results, const GError *error)
{
    if (error || is_sleeping(results))
        receiver_stop(((Document *)data)->receiver);
}

void document_check_end(Document *document)
{
    if (document->may_have_ended)
        ask(document, on_described_after_ending);
}

void document_free(Document *document)
{
    if (!document)
        return;
    forget_object(document);
    roda_proxy_free(document->formatter);
    watch_free(document->watch);
    g_free(document->source);
    g_free(document);
}
