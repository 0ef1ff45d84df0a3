/*
 * NCLua scripts are compiled and never run. Their tokens then tell which files they plainly load,
 * and what they use that the portable profile lacks (ABNT NBR 15606-5 clause 10).
 */
#include <lauxlib.h>
#include <string.h>

#include "daemon/ncl/encoding.h"
#include "daemon/ncl/files.h"
#include "protocol/script-files.h"
#include "tools/check/check.h"
#include "tools/check/lua-tokens.h"

enum {
    MAX_SCRIPT_BYTES = 16 << 20,
    WINDOW = 4, /* tokens: the one before a name, the name, and two more */
};

static const char *const unportable_classes[] = {"pointer", "http", "rtp", "metadata"};

typedef struct {
    Check *check;
    const NclElement *media;
    char *folders[2]; /* where modules are: the script's and the document's. NULL on the web */
    GQueue files;     /* of URIs still to compile */
} Script;

static void report_in_script(Check *check, NclSeverity severity, const char *file, guint line,
                             const char *culprit, const char *message)
{
    ncl_speller_begin(check->diagnostics,
                      ncl_report_at(check->diagnostics, severity, file, line, "%s", message),
                      culprit);
}

/* Lua says ":LINE: CAUSE near 'TOKEN'". */
static void report_syntax(Check *check, const char *file, const char *message)
{
    char *cause = (char *)message;
    guint line = *message == ':' ? g_ascii_strtoull(message + 1, &cause, 10) : 0;
    const char *near = strstr(cause, " near '");
    near = near ? near + strlen(" near '") : "'";
    g_autofree char *token = g_strndup(near, MAX(strlen(near), 1) - 1);
    report_in_script(check, NCL_ERROR, file, line, token, cause + strspn(cause, ": "));
}

static bool compile(Check *check, const char *file, GBytes *bytes)
{
    size_t size;
    const char *start = g_bytes_get_data(bytes, &size);
    if (!size)
        return true;
    const char *fault = roda_script_skip_preamble(&start, &size);
    if (fault) {
        report_in_script(check, NCL_ERROR, file, 0, "", fault);
        return false;
    }
    if (size && *start == LUA_SIGNATURE[0]) {
        report_in_script(check, NCL_ERROR, file, 0, "",
                         "compiled Lua is never loaded; use the source");
        return false;
    }
    lua_State *lua = luaL_newstate();
    bool compiles = lua && luaL_loadbuffer(lua, start, size, "=") == 0;
    if (!compiles)
        report_syntax(check, file, lua ? lua_tostring(lua, -1) : "not enough memory");
    if (lua)
        lua_close(lua);
    return compiles;
}

static bool is(LuaToken token, LuaTokenKind kind, const char *text)
{
    return token.kind == kind && token.length == strlen(text) &&
           memcmp(token.text, text, token.length) == 0;
}

static void enqueue(Script *script, const char *uri)
{
    if (g_hash_table_add(script->check->scripts, g_strdup(uri)))
        g_queue_push_tail(&script->files, g_strdup(uri));
}

/* One that is not found may be built in, or on a package.path that the script sets. */
static void find_module(Script *script, LuaToken argument, bool is_module)
{
    g_autofree char *written = g_strndup(argument.text, argument.length);
    g_autofree char *name =
        is_module ? g_strconcat(g_strdelimit(written, ".", '/'), ".lua", NULL) : g_strdup(written);
    for (size_t i = 0; i < G_N_ELEMENTS(script->folders) && !g_path_is_absolute(name); i++) {
        g_autofree char *path =
            script->folders[i] ? g_canonicalize_filename(name, script->folders[i]) : NULL;
        if (path && g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
            g_autofree char *uri = g_filename_to_uri(path, NULL, NULL);
            enqueue(script, uri);
            return;
        }
    }
}

static void report_unportable(Check *check, const char *file, LuaToken token, const char *what)
{
    g_autofree char *name = g_strndup(token.text, token.length);
    g_autofree char *message =
        g_strdup_printf("the portable profile lacks the %s \"%s\"", what, name);
    report_in_script(check, NCL_WARNING, file, token.line, name, message);
}

static void check_portable(Check *check, const char *file, const LuaToken *tokens, bool is_field)
{
    bool is_indexed = is(tokens[1], LUA_TOKEN_OTHER, ".");
    if (!is_field && is_indexed && is(tokens[0], LUA_TOKEN_NAME, "io"))
        report_unportable(check, file, tokens[0], "library");
    if (!is_field && is_indexed && is(tokens[0], LUA_TOKEN_NAME, "event") &&
        is(tokens[2], LUA_TOKEN_NAME, "keys"))
        report_unportable(check, file, tokens[2], "event function");
    for (size_t i = 0;
         is(tokens[0], LUA_TOKEN_NAME, "class") && i < G_N_ELEMENTS(unportable_classes); i++)
        if (is(tokens[1], LUA_TOKEN_OTHER, "=") &&
            is(tokens[2], LUA_TOKEN_STRING, unportable_classes[i]))
            report_unportable(check, file, tokens[2], "event class");
}

static void scan(Script *script, const char *file, const char *text)
{
    LuaCursor cursor = {*text == '#' ? strchrnul(text, '\n') : text, 1};
    LuaToken window[WINDOW] = {0};
    const LuaToken *tokens = window + 1;
    while (tokens[0].kind != LUA_TOKEN_END) {
        memmove(window, window + 1, (WINDOW - 1) * sizeof *window);
        window[WINDOW - 1] = lua_token_next(&cursor);
        bool is_field = is(window[0], LUA_TOKEN_OTHER, ".") || is(window[0], LUA_TOKEN_OTHER, ":");
        bool is_module = is(tokens[0], LUA_TOKEN_NAME, "require");
        LuaToken argument = tokens[is(tokens[1], LUA_TOKEN_OTHER, "(") ? 2 : 1];
        if (!is_field && argument.kind == LUA_TOKEN_STRING &&
            (is_module || is(tokens[0], LUA_TOKEN_NAME, "dofile") ||
             is(tokens[0], LUA_TOKEN_NAME, "loadfile")))
            find_module(script, argument, is_module);
        if (script->check->load.options.profile == NCL_PROFILE_PORTABLE)
            check_portable(script->check, file, tokens, is_field);
    }
}

static void check_file(Script *script, const char *uri)
{
    Check *check = script->check;
    g_autoptr(GError) error = NULL;
    g_autofree char *path = ncl_uri_to_path(uri);
    g_autofree char *file = ncl_uri_display_name(uri);
    g_autoptr(GBytes) bytes =
        path ? ncl_read_file(path, MAX_SCRIPT_BYTES, &error)
             : check->load.download(check, uri, MAX_SCRIPT_BYTES, NULL, &error);
    if (!bytes) {
        check_warn(check, script->media, NCL_AS(Node, script->media)->src,
                   "the script \"%s\" is not checked: %s", file,
                   g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOMEM) ? "it is too large"
                                                                            : error->message);
        return;
    }
    g_autoptr(NclDiagnostics) unheard = ncl_diagnostics_new(false, 0);
    g_autoptr(GString) text = ncl_decode(bytes, file, unheard);
    if (text)
        check->load.saw_text(check, file, text);
    if (compile(check, file, bytes) && text)
        scan(script, file, text->str);
}

static char *folder_of(const char *uri)
{
    g_autofree char *path = ncl_uri_to_path(uri);
    return path ? g_path_get_dirname(path) : NULL;
}

void check_script(Check *check, const NclElement *media, const char *uri)
{
    g_autofree char *own = folder_of(uri), *documents = folder_of(media->document->uri);
    Script script = {check, media, {own, documents}};
    enqueue(&script, uri);
    for (char *next; (next = g_queue_pop_head(&script.files)); g_free(next))
        check_file(&script, next);
}
