/*
 * The class http, in H.761's form (host, port, value) and in that of today's receivers (method,
 * uri, headers, body, session). Either way, the whole reply is one event.
 */
#include "players/nclua/event/http.h"

#include "players/nclua/event/event.h"
#include "players/nclua/event/network.h"

enum {
    MAX_HEADERS = 100,
};

typedef struct {
    HttpRequest request;
    const char *headers[2 * MAX_HEADERS + 1]; /* kept alive by the Lua stack */
    size_t used;
} Draft;

/* A header that comes twice has its values joined. */
static void set_status(lua_State *lua, const NetworkNotice *notice)
{
    if (!notice->headers)
        return;
    lua_pushinteger(lua, notice->status);
    lua_setfield(lua, -2, "code");
    lua_newtable(lua);
    int table = lua_gettop(lua);
    for (const char *const *header = notice->headers; *header; header += 2) {
        const char *earlier = script_field(lua, table, header[0], NULL);
        lua_pushfstring(lua, "%s%s%s", earlier ? earlier : "", earlier ? ", " : "", header[1]);
        lua_setfield(lua, table, header[0]);
        lua_settop(lua, table);
    }
    lua_setfield(lua, -2, "headers");
}

static bool report_response(lua_State *lua, Connection *connection, const NetworkNotice *notice)
{
    script_set_text(lua, "type", "response");
    script_set_text(lua, "error", notice->error);
    network_set_bytes(lua, "body", notice);
    set_status(lua, notice);
    lua_pushboolean(lua, true);
    lua_setfield(lua, -2, "finished");
    return true;
}

static bool report_value(lua_State *lua, Connection *connection, const NetworkNotice *notice)
{
    set_status(lua, notice);
    if (notice_is_success(notice)) {
        network_set_bytes(lua, "value", notice);
    } else if (notice->error) {
        script_set_text(lua, "error", notice->error);
    } else {
        lua_pushfstring(lua, "the server answered %d", notice->status);
        lua_setfield(lua, -2, "error");
    }
    return true;
}

static int submit(lua_State *lua, Draft *draft, ConnectionReporter report,
                  const char *const *fields)
{
    if (draft->request.length > MIB(QUOTA_SEND_MIB))
        return script_exceed(lua, QUOTA_SEND_MIB, "MiB of unsent data");
    NetworkClient client;
    const char *cause;
    Connection *connection = network_connection_new(lua, report, fields, &client);
    draft->request.headers = draft->headers;
    connection->link = connections_plugin(lua)->open_http(&client, &draft->request, &cause);
    if (connection->link)
        return event_accept(lua);
    connections_drop(lua, connection);
    return script_refuse(lua, "%s", cause);
}

/* Adds the name and the value that are on top of the stack, and leaves them there. */
static void add_header(lua_State *lua, Draft *draft)
{
    if (draft->used == G_N_ELEMENTS(draft->headers) - 1)
        luaL_error(lua, "a request can have at most %d headers", MAX_HEADERS);
    luaL_checkstack(lua, LUA_MINSTACK, "headers");
    draft->headers[draft->used++] = lua_tostring(lua, -2);
    draft->headers[draft->used++] = lua_tostring(lua, -1);
}

static int post_request(lua_State *lua, const char *uri)
{
    Draft draft = {{script_field(lua, POSTED_EVENT, "method", NULL), uri}};
    HttpRequest *request = &draft.request;
    request->body = script_field(lua, POSTED_EVENT, "body", &request->length);
    if (!request->length)
        request->body = NULL;
    if (!request->method)
        request->method = request->body ? "POST" : "GET";
    lua_getfield(lua, POSTED_EVENT, "headers");
    int table = lua_gettop(lua);
    for (lua_pushnil(lua); lua_istable(lua, table) && lua_next(lua, table);
         lua_pushvalue(lua, -2)) {
        if (lua_type(lua, -2) != LUA_TSTRING || !lua_isstring(lua, -1))
            return script_refuse(lua, "a header is not valid");
        add_header(lua, &draft);
    }
    return submit(lua, &draft, report_response,
                  (const char *const[]){"class", "method", "uri", "session", NULL});
}

/* Pushes the text up to one of `stops`, and moves past it and the blanks that follow. */
static const char *take(lua_State *lua, const char **text, const char *stops)
{
    size_t length = strcspn(*text, stops);
    lua_pushlstring(lua, *text, length);
    *text += length + ((*text)[length] == ':');
    *text += strspn(*text, " \t");
    return lua_tostring(lua, -1);
}

static const char *next_line(const char *text)
{
    const char *end = strchrnul(text, '\n');
    return end + (*end == '\n');
}

/* Where the value is a whole request, as it would be written to a socket, returns its target. */
static const char *parse_request(lua_State *lua, Draft *draft)
{
    HttpRequest *request = &draft->request;
    const char *text = request->body;
    const char *method = take(lua, &text, " \r\n");
    const char *target = take(lua, &text, " \r\n");
    if (*target != '/' || !g_str_has_prefix(text, "HTTP/1."))
        return NULL;
    while (text = next_line(text), *text && *text != '\r' && *text != '\n') {
        take(lua, &text, ":\r\n");
        take(lua, &text, "\r\n");
        add_header(lua, draft);
    }
    text = next_line(text);
    request->method = method;
    request->length -= text - request->body;
    request->body = request->length ? text : NULL;
    return target;
}

/* `host` may have a scheme, and a port and a path for which `port` and `target` stand if given. */
static const char *push_uri(lua_State *lua, const char *host, guint16 port, const char *target)
{
    if (strchr(host, ':') && g_hostname_is_ip_address(host))
        host = lua_pushfstring(lua, "[%s]", host);
    const char *separator = host + strcspn(host, ":/?");
    bool has_scheme = g_str_has_prefix(separator, "://");
    const char *name = has_scheme ? separator + strlen("://") : host;
    const char *path = name + strcspn(name, "/?"), *end = path;
    while (end > name && g_ascii_isdigit(end[-1]))
        end--;
    lua_pushlstring(lua, host, (port && end > name && end[-1] == ':' ? end - 1 : path) - host);
    const char *server = lua_tostring(lua, -1);
    const char *suffix = port ? lua_pushfstring(lua, ":%d", port) : "";
    return lua_pushfstring(lua, "%s%s%s%s", has_scheme ? "" : "http://", server, suffix,
                           target ? target : path);
}

static int post_value(lua_State *lua, const char *host)
{
    Draft draft = {{"POST"}};
    HttpRequest *request = &draft.request;
    request->body = script_field(lua, POSTED_EVENT, "value", &request->length);
    if (!request->length)
        *request = (HttpRequest){"GET"};
    const char *target = request->body ? parse_request(lua, &draft) : NULL;

    request->uri = push_uri(lua, host, event_port(lua), target);
    return submit(lua, &draft, report_value, (const char *const[]){"class", "host", "port", NULL});
}

int http_post(lua_State *lua)
{
    if (g_strcmp0(script_field(lua, POSTED_EVENT, "type", NULL), "cancel") == 0) {
        Connection *connection =
            network_find_connection(lua, report_response, (const char *const[]){"session", NULL});
        if (!connection)
            return script_refuse(lua, "there is no such session");
        connections_drop(lua, connection);
        return event_accept(lua);
    }
    const char *uri = script_field(lua, POSTED_EVENT, "uri", NULL);
    const char *host = script_field(lua, POSTED_EVENT, "host", NULL);
    if (!uri && !host)
        return script_refuse(lua, "a uri or a host is needed");
    return uri ? post_request(lua, uri) : post_value(lua, host);
}
