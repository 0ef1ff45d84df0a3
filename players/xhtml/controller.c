/*
 * The agent's scripts run in a world of their own, so a page can neither break them nor reach the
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
    MAX_FACTS = 1000,
    MAX_UNSEEN_DOCUMENTS = 20,
    FIRST_HTTP_ERROR = 400,
};

typedef struct {
    char *key; /* of what it sets, or NULL */
    char *statement;
} Command;

struct Agent {
    WebKitWebView *view;
    Picture *picture;
    PageLog *log;
    AgentMessageFunc hear;
    void *data;
    GCancellable *cancellable;

    GHashTable *facts;        /* key -> statement */
    WebKitUserScript *replay; /* of the facts */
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

static WebKitUserScript *add_script(Agent *agent, const char *source, const char *world)
{
    WebKitUserContentInjectedFrames frames = WEBKIT_USER_CONTENT_INJECT_TOP_FRAME;
    WebKitUserScriptInjectionTime time = WEBKIT_USER_SCRIPT_INJECT_AT_DOCUMENT_START;
    WebKitUserScript *script =
        world ? webkit_user_script_new_for_world(source, frames, time, world, NULL, NULL)
              : webkit_user_script_new(source, frames, time, NULL, NULL);
    webkit_user_content_manager_add_script(webkit_web_view_get_user_content_manager(agent->view),
                                           script);
    return script;
}

static void renew_replay(Agent *agent)
{
    if (!agent->replay_is_stale)
        return;
    agent->replay_is_stale = false;
    if (agent->replay)
        webkit_user_content_manager_remove_script(
            webkit_web_view_get_user_content_manager(agent->view), agent->replay);
    g_clear_pointer(&agent->replay, webkit_user_script_unref);
    g_autoptr(GString) source = g_string_new(NULL);
    GHashTableIter facts;
    g_hash_table_iter_init(&facts, agent->facts);
    for (void *statement; g_hash_table_iter_next(&facts, NULL, &statement);)
        g_string_append_printf(source, "%s;\n", (char *)statement);
    agent->replay = add_script(agent, source->str, WORLD);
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
    Agent *agent = data;
    g_clear_handle_id(&agent->hang_timer, g_source_remove);
    g_clear_handle_id(&agent->check_timer, g_source_remove);
    roda_object_fail(agent->log->object, "a script has run for more than %d s", hang_seconds());
    webkit_web_view_terminate_web_process(agent->view);
    return G_SOURCE_REMOVE;
}

static GCancellable *cancellable_of(Agent *agent)
{
    if (!agent->cancellable)
        agent->cancellable = g_cancellable_new();
    return agent->cancellable;
}

static void on_checked(GObject *view, GAsyncResult *result, void *agent)
{
    g_autoptr(GError) error = NULL;
    G_GNUC_UNUSED g_autoptr(JSCValue) value =
        webkit_web_view_evaluate_javascript_finish(WEBKIT_WEB_VIEW(view), result, &error);
    if (!g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        g_clear_handle_id(&((Agent *)agent)->check_timer, g_source_remove);
}

void agent_check(Agent *agent)
{
    if (agent->is_loading || agent->check_timer)
        return;
    agent->check_timer = g_timeout_add_seconds(hang_seconds(), on_hang, agent);
    webkit_web_view_evaluate_javascript(agent->view, "0", -1, WORLD, NULL, cancellable_of(agent),
                                        on_checked, agent);
}

static void advance(Agent *agent);

static void on_answer(GObject *view, GAsyncResult *result, void *data)
{
    g_autoptr(GError) error = NULL;
    G_GNUC_UNUSED g_autoptr(JSCValue) value = webkit_web_view_call_async_javascript_function_finish(
        WEBKIT_WEB_VIEW(view), result, &error);
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    if (error)
        g_debug("%s", error->message);
    Agent *agent = data;
    agent->unanswered--;
    g_clear_handle_id(&agent->hang_timer, g_source_remove);
    advance(agent);
}

static void remember(Agent *agent, const Command *command)
{
    g_hash_table_insert(agent->facts, g_strdup(command->key), g_strdup(command->statement));
    agent->replay_is_stale = true;
}

static void send_waiting(Agent *agent)
{
    while (agent->waiting.length) {
        g_autoptr(Command) command = g_queue_pop_head(&agent->waiting);
        if (command->key)
            remember(agent, command);
        g_autofree char *body = g_strconcat("await ", command->statement, NULL);
        agent->unanswered++;
        webkit_web_view_call_async_javascript_function(agent->view, body, -1, NULL, WORLD, NULL,
                                                       cancellable_of(agent), on_answer, agent);
    }
}

static void on_painted(void *data)
{
    Agent *agent = data;
    if (agent->unanswered)
        return;
    g_clear_handle_id(&agent->hang_timer, g_source_remove);
    if (agent->is_loading)
        return;
    agent->unseen_documents = 0;
    roda_object_unhold(agent->log->object);
}

static void advance(Agent *agent)
{
    roda_object_hold(agent->log->object);
    if (agent->is_loading)
        return;
    send_waiting(agent);
    if (!agent->hang_timer)
        agent->hang_timer = g_timeout_add_seconds(hang_seconds(), on_hang, agent);
    if (!agent->unanswered)
        picture_refresh(agent->picture, on_painted, agent);
}

void agent_run(Agent *agent, const char *command, const char *first, const char *second)
{
    g_queue_push_tail(&agent->waiting, command_new(command, first, second));
    advance(agent);
}

static Command *fact_new(const char *command, const char *name, const char *value)
{
    Command *fact = command_new(command, name, value);
    fact->key = g_strconcat(command, " ", name, NULL);
    return fact;
}

void agent_remember(Agent *agent, const char *command, const char *name, const char *value)
{
    g_autoptr(Command) fact = fact_new(command, name, value);
    if (g_hash_table_size(agent->facts) < MAX_FACTS ||
        g_hash_table_contains(agent->facts, fact->key))
        remember(agent, fact);
}

void agent_set(Agent *agent, const char *command, const char *name, const char *value)
{
    if (!webkit_web_view_get_uri(agent->view)) {
        agent_remember(agent, command, name, value);
        return;
    }
    g_queue_push_tail(&agent->waiting, fact_new(command, name, value));
    advance(agent);
}

static void end_load(Agent *agent)
{
    g_clear_handle_id(&agent->load_timer, g_source_remove);
    agent->is_loading = false;
    g_queue_push_head(&agent->waiting, command_new("loaded", NULL, NULL));
    advance(agent);
}

static gboolean on_load_overdue(void *data)
{
    Agent *agent = data;
    agent->load_timer = 0;
    end_load(agent);
    return G_SOURCE_REMOVE;
}

/* A page that keeps sending itself elsewhere is not waited for any longer. */
static void await_load(Agent *agent)
{
    agent->is_loading = true;
    if (!agent->load_timer && !agent->is_essential)
        agent->load_timer = g_timeout_add_seconds(LOAD_WAIT_S, on_load_overdue, agent);
    advance(agent);
}

void agent_load(Agent *agent, const char *uri)
{
    g_clear_handle_id(&agent->load_timer, g_source_remove);
    agent->is_essential = true;
    await_load(agent);
    webkit_web_view_load_uri(agent->view, uri);
}

static void check_status(Agent *agent)
{
    WebKitWebResource *resource = webkit_web_view_get_main_resource(agent->view);
    WebKitURIResponse *response = resource ? webkit_web_resource_get_response(resource) : NULL;
    guint status = response ? webkit_uri_response_get_status_code(response) : 0;
    if (status >= FIRST_HTTP_ERROR)
        roda_object_fail(agent->log->object, "the server answered %u (%s)", status,
                         soup_status_get_phrase(status));
}

/* This is the last moment at which a script is sure to be in time for the next document. */
static gboolean on_decide_policy(WebKitWebView *view, WebKitPolicyDecision *decision,
                                 WebKitPolicyDecisionType type, Agent *agent)
{
    renew_replay(agent);
    return FALSE;
}

/* A document that has gone answers nothing, and WebKit says so only when it collects garbage. */
static void forget_unanswered(Agent *agent)
{
    g_cancellable_cancel(agent->cancellable);
    g_clear_object(&agent->cancellable);
    g_clear_handle_id(&agent->hang_timer, g_source_remove);
    g_clear_handle_id(&agent->check_timer, g_source_remove);
    agent->unanswered = 0;
}

static void begin_document(Agent *agent)
{
    forget_unanswered(agent);
    if (agent->is_essential)
        check_status(agent);
    agent->is_essential = false;
    /* Such a page would take a whole core, and hold up every instruction. */
    if (++agent->unseen_documents > MAX_UNSEEN_DOCUMENTS)
        roda_object_fail(agent->log->object, "it loads more than %d pages without showing one",
                         MAX_UNSEEN_DOCUMENTS);
}

static void on_load_changed(WebKitWebView *view, WebKitLoadEvent event, Agent *agent)
{
    if (event == WEBKIT_LOAD_COMMITTED)
        begin_document(agent);
    if (event != WEBKIT_LOAD_FINISHED)
        await_load(agent);
    else if (!webkit_web_view_is_loading(view) && !agent->is_essential)
        end_load(agent);
}

/* A link that leads nowhere leaves the page as it is. */
static gboolean on_load_failed(WebKitWebView *view, WebKitLoadEvent event, const char *uri,
                               const GError *error, Agent *agent)
{
    const char *cause = browser_describe_failure(error);
    bool is_cancelled =
        g_error_matches(error, WEBKIT_NETWORK_ERROR, WEBKIT_NETWORK_ERROR_CANCELLED);
    if (agent->is_essential && !is_cancelled)
        roda_object_fail(agent->log->object, "%s", cause ? cause : "it is not a page");
    else if (cause && g_strcmp0(g_uri_peek_scheme(uri), FILES_SCHEME) != 0)
        page_log(agent->log, "warning", "cannot load %s: %s", uri, cause);
    return TRUE;
}

static void on_terminated(WebKitWebView *view, WebKitWebProcessTerminationReason reason,
                          Agent *agent)
{
    if (reason == WEBKIT_WEB_PROCESS_EXCEEDED_MEMORY_LIMIT)
        roda_object_fail(agent->log->object, "the page uses too much memory");
    if (reason != WEBKIT_WEB_PROCESS_CRASHED)
        return;
    /* The formatter brings back the objects of a player that dies, and knows when to give up. */
    page_log(agent->log, "warning", "the process that runs the page has crashed");
    _exit(EXIT_FAILURE);
}

static bool is_flood(Agent *agent)
{
    gint64 second = g_get_monotonic_time() / G_USEC_PER_SEC;
    agent->messages = second == agent->second ? agent->messages + 1 : 1;
    agent->second = second;
    return agent->messages > MAX_MESSAGES_A_SECOND;
}

/* A message is one string: its words are URI-escaped, with a space between them. */
static void on_message(WebKitUserContentManager *manager, WebKitJavascriptResult *result,
                       Agent *agent)
{
    if (is_flood(agent)) {
        roda_object_fail(agent->log->object, "the page sends more than %d messages a second",
                         MAX_MESSAGES_A_SECOND);
        return;
    }
    g_autofree char *text = jsc_value_to_string(webkit_javascript_result_get_js_value(result));
    if (strlen(text) > MAX_MESSAGE_BYTES) {
        page_log(agent->log, "warning", "a message of more than %d KiB is dropped",
                 MAX_MESSAGE_BYTES >> 10);
        return;
    }
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    for (char **word = words; *word; word++) {
        g_autofree char *escaped = *word;
        char *plain = g_uri_unescape_string(escaped, NULL);
        *word = plain ? plain : g_strdup("");
    }
    agent->hear(agent->data, (const char *const *)words);
}

static const char *resource_text(const char *name)
{
    g_autofree char *path = g_strconcat("/tv/roda/xhtml/", name, NULL);
    g_autoptr(GBytes) bytes = g_resources_lookup_data(path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
    return g_bytes_get_data(bytes, NULL); /* it is part of the program, and ends with a NUL */
}

static void inject(Agent *agent)
{
    static const char *const scripts[][2] = {
        {"timers.js", NULL},   {"media.js", NULL},     {"api.js", NULL},   {"focus.js", WORLD},
        {"chooser.js", WORLD}, {"controls.js", WORLD}, {"keys.js", WORLD}, {"commands.js", WORLD},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++)
        webkit_user_script_unref(add_script(agent, resource_text(scripts[i][0]), scripts[i][1]));
    WebKitUserContentManager *manager = webkit_web_view_get_user_content_manager(agent->view);
    g_autoptr(WebKitUserStyleSheet) sheet = webkit_user_style_sheet_new(
        resource_text("defaults.css"), WEBKIT_USER_CONTENT_INJECT_ALL_FRAMES,
        WEBKIT_USER_STYLE_LEVEL_USER, NULL, NULL);
    webkit_user_content_manager_add_style_sheet(manager, sheet);
    g_signal_connect(manager, "script-message-received::agent", G_CALLBACK(on_message), agent);
    webkit_user_content_manager_register_script_message_handler_in_world(manager, "agent", WORLD);
}

Agent *agent_new(WebKitWebView *view, Picture *picture, PageLog *log, AgentMessageFunc hear,
                 void *data)
{
    Agent *agent = g_new(Agent, 1);
    *agent = (Agent){view,
                     picture,
                     log,
                     hear,
                     data,

                     .facts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    inject(agent);
    g_signal_connect(view, "decide-policy", G_CALLBACK(on_decide_policy), agent);
    g_signal_connect(view, "load-changed", G_CALLBACK(on_load_changed), agent);
    g_signal_connect(view, "load-failed", G_CALLBACK(on_load_failed), agent);
    g_signal_connect(view, "web-process-terminated", G_CALLBACK(on_terminated), agent);
    return agent;
}

void agent_free(Agent *agent)
{
    if (!agent)
        return;
    g_signal_handlers_disconnect_by_data(agent->view, agent);
    g_signal_handlers_disconnect_by_data(webkit_web_view_get_user_content_manager(agent->view),
                                         agent);
    forget_unanswered(agent);
    g_clear_handle_id(&agent->load_timer, g_source_remove);
    g_clear_pointer(&agent->replay, webkit_user_script_unref);
    g_queue_clear_full(&agent->waiting, command_free);
    g_hash_table_unref(agent->facts);
    g_free(agent);
}
