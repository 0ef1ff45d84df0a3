/*
 * Our scripts run in a world of their own, so a page can neither break them nor reach the
 * message handler from a frame. A command is a JavaScript statement.
 */
#include "players/xhtml/controller.h"

#include <unistd.h>

#include "players/xhtml/browser.h"
#include "players/xhtml/files.h"

#define WORLD "roda"

enum {
    LOAD_WAIT_S = 5, /* then a document is shown with what has arrived */
    DEFAULT_HANG_S = 10,
    MAX_HANG_S = 3600,
    MAX_MESSAGES_A_SECOND = 2000,
    MAX_MESSAGE_BYTES = 64 << 10,
    MAX_REMEMBERED = 1000,
    MAX_UNSEEN_DOCUMENTS = 20,
    FIRST_HTTP_ERROR = 400,
};

typedef struct {
    char *key; /* of what it sets, or NULL */
    char *statement;
} Command;

struct Controller {
    WebKitWebView *view;
    Picture *picture;
    PageLog *log;
    ControllerMessageFunc receive;
    void *data;
    GCancellable *cancellable;

    GHashTable *remembered;   /* key -> statement */
    WebKitUserScript *replay; /* of what is remembered */
    bool replay_is_stale;
    GQueue waiting; /* of Command */
    int unanswered;
    bool is_loading;
    bool is_essential;    /* the load is ours, and has yet to give a document */
    int unseen_documents; /* since one was last painted */
    guint load_timer, hang_timer, check_timer;

    gint64 second;
    int messages; /* in that second */
};

static void command_free(void *data)
{
    Command *command = data;
    g_free(command->key);
    g_free(command->statement);
    g_free(command);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Command, command_free)

static void append_literal(GString *out, const char *text)
{
    if (!text) {
        g_string_append(out, "null");
        return;
    }
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_string_append_c(out, '"');
    for (const char *at = valid; *at; at++) {
        if (g_ascii_iscntrl(*at) || *at == '"' || *at == '\\')
            g_string_append_printf(out, "\\x%02x", *at);
        else
            g_string_append_c(out, *at);
    }
    g_string_append_c(out, '"');
}

static Command *command_new(const char *name, const char *first, const char *second)
{
    GString *statement = g_string_new(NULL);
    g_string_printf(statement, "commands.%s(", name);
    append_literal(statement, first);
    g_string_append_c(statement, ',');
    append_literal(statement, second);
    g_string_append_c(statement, ')');
    return g_memdup2(&(Command){NULL, g_string_free(statement, FALSE)}, sizeof(Command));
}

static WebKitUserScript *add_script(Controller *controller, const char *source, const char *world)
{
    WebKitUserContentInjectedFrames frames = WEBKIT_USER_CONTENT_INJECT_TOP_FRAME;
    WebKitUserScriptInjectionTime time = WEBKIT_USER_SCRIPT_INJECT_AT_DOCUMENT_START;
    WebKitUserScript *script =
        world ? webkit_user_script_new_for_world(source, frames, time, world, NULL, NULL)
              : webkit_user_script_new(source, frames, time, NULL, NULL);
    webkit_user_content_manager_add_script(
        webkit_web_view_get_user_content_manager(controller->view), script);
    return script;
}

static void renew_replay(Controller *controller)
{
    if (!controller->replay_is_stale)
        return;
    controller->replay_is_stale = false;
    if (controller->replay)
        webkit_user_content_manager_remove_script(
            webkit_web_view_get_user_content_manager(controller->view), controller->replay);
    g_clear_pointer(&controller->replay, webkit_user_script_unref);
    g_autoptr(GString) source = g_string_new(NULL);
    GHashTableIter remembered;
    g_hash_table_iter_init(&remembered, controller->remembered);
    for (void *statement; g_hash_table_iter_next(&remembered, NULL, &statement);)
        g_string_append_printf(source, "%s;\n", (char *)statement);
    controller->replay = add_script(controller, source->str, WORLD);
}

static int hang_seconds(void)
{
    const char *text = g_getenv("RODA_PAGE_TIMEOUT");
    gint64 seconds;
    bool is_given = text && g_ascii_string_to_signed(text, 10, 1, MAX_HANG_S, &seconds, NULL);
    return is_given ? (int)seconds : DEFAULT_HANG_S;
}

static gboolean on_hang(void *data)
{
    Controller *controller = data;
    g_clear_handle_id(&controller->hang_timer, g_source_remove);
    g_clear_handle_id(&controller->check_timer, g_source_remove);
    roda_object_fail(controller->log->object, "a script has run for more than %d s",
                     hang_seconds());
    webkit_web_view_terminate_web_process(controller->view);
    return G_SOURCE_REMOVE;
}

static GCancellable *cancellable_of(Controller *controller)
{
    if (!controller->cancellable)
        controller->cancellable = g_cancellable_new();
    return controller->cancellable;
}

static void on_checked(GObject *view, GAsyncResult *result, void *controller)
{
    g_autoptr(GError) error = NULL;
    G_GNUC_UNUSED g_autoptr(JSCValue) value =
        webkit_web_view_evaluate_javascript_finish(WEBKIT_WEB_VIEW(view), result, &error);
    if (!g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        g_clear_handle_id(&((Controller *)controller)->check_timer, g_source_remove);
}

void controller_check(Controller *controller)
{
    if (controller->is_loading || controller->check_timer)
        return;
    controller->check_timer = g_timeout_add_seconds(hang_seconds(), on_hang, controller);
    webkit_web_view_evaluate_javascript(controller->view, "0", -1, WORLD, NULL,
                                        cancellable_of(controller), on_checked, controller);
}

static void advance(Controller *controller);

static void on_answer(GObject *view, GAsyncResult *result, void *data)
{
    g_autoptr(GError) error = NULL;
    G_GNUC_UNUSED g_autoptr(JSCValue) value = webkit_web_view_call_async_javascript_function_finish(
        WEBKIT_WEB_VIEW(view), result, &error);
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    if (error)
        g_debug("%s", error->message);
    Controller *controller = data;
    controller->unanswered--;
    g_clear_handle_id(&controller->hang_timer, g_source_remove);
    advance(controller);
}

static void remember(Controller *controller, const Command *command)
{
    g_hash_table_insert(controller->remembered, g_strdup(command->key),
                        g_strdup(command->statement));
    controller->replay_is_stale = true;
}

static void send_waiting(Controller *controller)
{
    while (controller->waiting.length) {
        g_autoptr(Command) command = g_queue_pop_head(&controller->waiting);
        if (command->key)
            remember(controller, command);
        g_autofree char *body = g_strconcat("await ", command->statement, NULL);
        controller->unanswered++;
        webkit_web_view_call_async_javascript_function(controller->view, body, -1, NULL, WORLD,
                                                       NULL, cancellable_of(controller), on_answer,
                                                       controller);
    }
}

static void on_painted(void *data)
{
    Controller *controller = data;
    if (controller->unanswered)
        return;
    g_clear_handle_id(&controller->hang_timer, g_source_remove);
    if (controller->is_loading)
        return;
    controller->unseen_documents = 0;
    roda_object_unhold(controller->log->object);
}

static void advance(Controller *controller)
{
    roda_object_hold(controller->log->object);
    if (controller->is_loading)
        return;
    send_waiting(controller);
    if (!controller->hang_timer)
        controller->hang_timer = g_timeout_add_seconds(hang_seconds(), on_hang, controller);
    if (!controller->unanswered)
        picture_refresh(controller->picture, on_painted, controller);
}

void controller_run(Controller *controller, const char *command, const char *first,
                    const char *second)
{
    g_queue_push_tail(&controller->waiting, command_new(command, first, second));
    advance(controller);
}

static Command *fact_new(const char *command, const char *name, const char *value)
{
    Command *fact = command_new(command, name, value);
    fact->key = g_strconcat(command, " ", name, NULL);
    return fact;
}

void controller_remember(Controller *controller, const char *command, const char *name,
                         const char *value)
{
    g_autoptr(Command) fact = fact_new(command, name, value);
    if (g_hash_table_size(controller->remembered) < MAX_REMEMBERED ||
        g_hash_table_contains(controller->remembered, fact->key))
        remember(controller, fact);
}

void controller_set(Controller *controller, const char *command, const char *name,
                    const char *value)
{
    if (!webkit_web_view_get_uri(controller->view)) {
        controller_remember(controller, command, name, value);
        return;
    }
    g_queue_push_tail(&controller->waiting, fact_new(command, name, value));
    advance(controller);
}

static void end_load(Controller *controller)
{
    g_clear_handle_id(&controller->load_timer, g_source_remove);
    controller->is_loading = false;
    g_queue_push_head(&controller->waiting, command_new("loaded", NULL, NULL));
    advance(controller);
}

static gboolean on_load_overdue(void *data)
{
    Controller *controller = data;
    controller->load_timer = 0;
    end_load(controller);
    return G_SOURCE_REMOVE;
}

/* A page that keeps sending itself elsewhere is not waited for any longer. */
static void await_load(Controller *controller)
{
    controller->is_loading = true;
    if (!controller->load_timer && !controller->is_essential)
        controller->load_timer = g_timeout_add_seconds(LOAD_WAIT_S, on_load_overdue, controller);
    advance(controller);
}

void controller_load(Controller *controller, const char *uri)
{
    g_clear_handle_id(&controller->load_timer, g_source_remove);
    controller->is_essential = true;
    await_load(controller);
    webkit_web_view_load_uri(controller->view, uri);
}

static void check_status(Controller *controller)
{
    WebKitWebResource *resource = webkit_web_view_get_main_resource(controller->view);
    WebKitURIResponse *response = resource ? webkit_web_resource_get_response(resource) : NULL;
    guint status = response ? webkit_uri_response_get_status_code(response) : 0;
    if (status >= FIRST_HTTP_ERROR)
        roda_object_fail(controller->log->object, "the server answered %u (%s)", status,
                         soup_status_get_phrase(status));
}

/* This is the last moment at which a script is sure to be in time for the next document. */
static gboolean on_decide_policy(WebKitWebView *view, WebKitPolicyDecision *decision,
                                 WebKitPolicyDecisionType type, Controller *controller)
{
    renew_replay(controller);
    return FALSE;
}

/* A document that has gone answers nothing, and WebKit says so only when it collects garbage. */
static void forget_unanswered(Controller *controller)
{
    g_cancellable_cancel(controller->cancellable);
    g_clear_object(&controller->cancellable);
    g_clear_handle_id(&controller->hang_timer, g_source_remove);
    g_clear_handle_id(&controller->check_timer, g_source_remove);
    controller->unanswered = 0;
}

static void begin_document(Controller *controller)
{
    forget_unanswered(controller);
    if (controller->is_essential)
        check_status(controller);
    controller->is_essential = false;
    /* Such a page would take a whole core, and hold up every instruction. */
    if (++controller->unseen_documents > MAX_UNSEEN_DOCUMENTS)
        roda_object_fail(controller->log->object, "it loads more than %d pages without showing one",
                         MAX_UNSEEN_DOCUMENTS);
}

static void on_load_changed(WebKitWebView *view, WebKitLoadEvent event, Controller *controller)
{
    if (event == WEBKIT_LOAD_COMMITTED)
        begin_document(controller);
    if (event != WEBKIT_LOAD_FINISHED)
        await_load(controller);
    else if (!webkit_web_view_is_loading(view) && !controller->is_essential)
        end_load(controller);
}

/* A link that leads nowhere leaves the page as it is. */
static gboolean on_load_failed(WebKitWebView *view, WebKitLoadEvent event, const char *uri,
                               const GError *error, Controller *controller)
{
    const char *cause = browser_describe_failure(error);
    bool is_cancelled =
        g_error_matches(error, WEBKIT_NETWORK_ERROR, WEBKIT_NETWORK_ERROR_CANCELLED);
    if (controller->is_essential && !is_cancelled)
        roda_object_fail(controller->log->object, "%s", cause ? cause : "it is not a page");
    else if (cause && g_strcmp0(g_uri_peek_scheme(uri), FILES_SCHEME) != 0)
        page_log(controller->log, "warning", "cannot load %s: %s", uri, cause);
    return TRUE;
}

static void on_terminated(WebKitWebView *view, WebKitWebProcessTerminationReason reason,
                          Controller *controller)
{
    if (reason == WEBKIT_WEB_PROCESS_EXCEEDED_MEMORY_LIMIT)
        roda_object_fail(controller->log->object, "the page uses too much memory");
    if (reason != WEBKIT_WEB_PROCESS_CRASHED)
        return;
    /* The formatter brings back the objects of a player that dies, and knows when to give up. */
    page_log(controller->log, "warning", "the process that runs the page has crashed");
    _exit(EXIT_FAILURE);
}

static bool is_over_rate(Controller *controller)
{
    gint64 second = g_get_monotonic_time() / G_USEC_PER_SEC;
    controller->messages = second == controller->second ? controller->messages + 1 : 1;
    controller->second = second;
    return controller->messages > MAX_MESSAGES_A_SECOND;
}

/* A message is one string: its words are URI-escaped, with a space between them. */
static void on_message(WebKitUserContentManager *manager, WebKitJavascriptResult *result,
                       Controller *controller)
{
    if (is_over_rate(controller)) {
        roda_object_fail(controller->log->object, "the page sends more than %d messages a second",
                         MAX_MESSAGES_A_SECOND);
        return;
    }
    g_autofree char *text = jsc_value_to_string(webkit_javascript_result_get_js_value(result));
    if (strlen(text) > MAX_MESSAGE_BYTES) {
        page_log(controller->log, "warning", "a message of more than %d KiB is dropped",
                 MAX_MESSAGE_BYTES >> 10);
        return;
    }
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    for (char **word = words; *word; word++) {
        g_autofree char *escaped = *word;
        char *plain = g_uri_unescape_string(escaped, NULL);
        *word = plain ? plain : g_strdup("");
    }
    controller->receive(controller->data, (const char *const *)words);
}

static const char *resource_text(const char *name)
{
    g_autofree char *path = g_strconcat("/tv/roda/xhtml/", name, NULL);
    g_autoptr(GBytes) bytes = g_resources_lookup_data(path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
    return g_bytes_get_data(bytes, NULL); /* it is part of the program, and ends with a NUL */
}

static void inject(Controller *controller)
{
    static const char *const scripts[][2] = {
        {"timers.js", NULL},   {"media.js", NULL},     {"api.js", NULL},   {"focus.js", WORLD},
        {"chooser.js", WORLD}, {"controls.js", WORLD}, {"keys.js", WORLD}, {"commands.js", WORLD},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++)
        webkit_user_script_unref(
            add_script(controller, resource_text(scripts[i][0]), scripts[i][1]));
    WebKitUserContentManager *manager = webkit_web_view_get_user_content_manager(controller->view);
    g_autoptr(WebKitUserStyleSheet) sheet = webkit_user_style_sheet_new(
        resource_text("defaults.css"), WEBKIT_USER_CONTENT_INJECT_ALL_FRAMES,
        WEBKIT_USER_STYLE_LEVEL_USER, NULL, NULL);
    webkit_user_content_manager_add_style_sheet(manager, sheet);
    g_signal_connect(manager, "script-message-received::player", G_CALLBACK(on_message),
                     controller);
    webkit_user_content_manager_register_script_message_handler_in_world(manager, "player", WORLD);
}

Controller *controller_new(WebKitWebView *view, Picture *picture, PageLog *log,
                           ControllerMessageFunc receive, void *data)
{
    Controller *controller = g_new(Controller, 1);
    *controller =
        (Controller){view,
                     picture,
                     log,
                     receive,
                     data,

                     .remembered = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    inject(controller);
    g_signal_connect(view, "decide-policy", G_CALLBACK(on_decide_policy), controller);
    g_signal_connect(view, "load-changed", G_CALLBACK(on_load_changed), controller);
    g_signal_connect(view, "load-failed", G_CALLBACK(on_load_failed), controller);
    g_signal_connect(view, "web-process-terminated", G_CALLBACK(on_terminated), controller);
    return controller;
}

void controller_free(Controller *controller)
{
    if (!controller)
        return;
    g_signal_handlers_disconnect_by_data(controller->view, controller);
    g_signal_handlers_disconnect_by_data(webkit_web_view_get_user_content_manager(controller->view),
                                         controller);
    forget_unanswered(controller);
    g_clear_handle_id(&controller->load_timer, g_source_remove);
    g_clear_pointer(&controller->replay, webkit_user_script_unref);
    g_queue_clear_full(&controller->waiting, command_free);
    g_hash_table_unref(controller->remembered);
    g_free(controller);
}
