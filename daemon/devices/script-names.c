/*
 * Which files code will open cannot be known without running it, and a device must not be given
 * the whole application. So every quoted string and url() is tried as a name: as it is, as a Lua
 * module, with each extension that the code quotes by itself, and, where something is joined on to
 * it, as the beginning of names. docs/devices.md states these rules for authors.
 */
#include "daemon/devices/script-names.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/ncl/files.h"

enum {
    MAX_CODE_BYTES = 4 << 20,
    MAX_NAME_LENGTH = 255,
    MAX_NAMES = 20000,
    MAX_EXTENSIONS = 8,
    MAX_FOLDER_DEPTH = 8,
};

typedef struct {
    char *root; /* with links resolved, ending in "/" */
    ScriptNameFunc offer;
    void *data;
    GQueue unread; /* of paths of code */
} Search;

typedef struct {
    GHashTable *whole;
    GHashTable *beginnings;
    GHashTable *extensions;
} Names;

static bool is_code(const char *path)
{
    static const char *const extensions[] = {"lua", "html", "htm", "xhtml", "js", "css", NULL};
    const char *dot = strrchr(path, '.');
    g_autofree char *extension = g_ascii_strdown(dot ? dot + 1 : "", -1);
    return g_strv_contains(extensions, extension);
}

static bool is_inside(const Search *search, const char *path)
{
    g_autofree char *real = realpath(path, NULL);
    return real && g_str_has_prefix(real, search->root);
}

static void try_path(Search *search, const char *path)
{
    if (is_inside(search, path) && search->offer(search->data, path) && is_code(path))
        g_queue_push_tail(&search->unread, g_strdup(path));
}

static void try_name(Search *search, const char *base, const char *name, const char *extension)
{
    g_autofree char *file = g_strconcat(name, extension, NULL);
    g_autofree char *path = g_canonicalize_filename(file, base);
    try_path(search, path);
}

/* A short word must not stand for whatever happens to begin with it. */
static bool continues(const char *entry, const char *beginning)
{
    size_t length = strlen(beginning);
    return g_str_has_prefix(entry, beginning) &&
           (!length || strchr("_-", beginning[length - 1]) || g_ascii_isdigit(entry[length]));
}

/* Everything in the folder that begins so, and all that is in such folders. */
static void try_folder(Search *search, const char *folder, const char *beginning, int depth)
{
    g_autoptr(GDir) entries = depth < MAX_FOLDER_DEPTH ? g_dir_open(folder, 0, NULL) : NULL;
    for (const char *entry; entries && (entry = g_dir_read_name(entries));) {
        if (*entry == '.' || !continues(entry, beginning))
            continue;
        g_autofree char *path = g_build_filename(folder, entry, NULL);
        if (!g_file_test(path, G_FILE_TEST_IS_DIR))
            try_path(search, path);
        else if (is_inside(search, path))
            try_folder(search, path, "", depth + 1);
    }
}

static void try_beginning(Search *search, const char *base, const char *beginning)
{
    g_autofree char *path = g_canonicalize_filename(beginning, base);
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    /* "./" and "../" would stand for the whole application. */
    if (g_str_has_prefix(base, path) && strchr("/", base[strlen(path)]))
        return;
    if (!g_str_has_suffix(beginning, "/"))
        try_folder(search, folder, name, 0);
    else if (is_inside(search, path))
        try_folder(search, path, "", 0);
}

/* For a loop that opens i .. ".png". */
static void try_numbered(Search *search, const char *base, GHashTable *extensions)
{
    g_autoptr(GDir) entries = g_hash_table_size(extensions) ? g_dir_open(base, 0, NULL) : NULL;
    for (const char *entry; entries && (entry = g_dir_read_name(entries));)
        if (*entry != '.' && g_hash_table_contains(extensions, entry + strspn(entry, "0123456789")))
            try_name(search, base, entry, "");
}

static void try_names(Search *search, const Names *names, const char *base)
{
    g_autoptr(GList) whole = g_hash_table_get_keys(names->whole);
    g_autoptr(GList) beginnings = g_hash_table_get_keys(names->beginnings);
    g_autoptr(GList) extensions = g_hash_table_get_keys(names->extensions);
    for (GList *name = whole; name; name = name->next) {
        g_autofree char *module = g_strdelimit(g_strdup(name->data), ".", '/');
        try_name(search, base, name->data, "");
        try_name(search, base, name->data, ".lua");
        try_name(search, base, module, ".lua");
        try_name(search, base, module, "/init.lua");
        for (GList *extension = extensions; extension; extension = extension->next)
            try_name(search, base, name->data, extension->data);
    }
    for (GList *beginning = beginnings; beginning; beginning = beginning->next)
        try_beginning(search, base, beginning->data);
    try_numbered(search, base, names->extensions);
}

static void add_name(GHashTable *names, const char *name, size_t length, guint limit)
{
    if (length && *name != '/' && g_hash_table_size(names) < limit)
        g_hash_table_add(names, g_strndup(name, length));
}

/* `rest` is the text that follows the string. */
static void note_string(Names *names, const char *string, const char *rest)
{
    rest += strspn(rest, " \t");
    bool is_joined = g_str_has_prefix(rest, "..") || *rest == '+';
    /* package.path is a list of patterns. */
    g_auto(GStrv) parts = g_strsplit(string, ";", -1);
    for (char **part = parts; *part; part++) {
        g_autofree char *unescaped = g_uri_unescape_string(*part, NULL);
        size_t fixed = strcspn(*part, "%?#");
        add_name(names->whole, *part, strlen(*part), MAX_NAMES);
        if (unescaped)
            add_name(names->whole, unescaped, strcspn(unescaped, "?#"), MAX_NAMES);
        if ((*part)[fixed] == '%' || g_str_has_prefix(*part + fixed, "?.lua") ||
            (is_joined && !(*part)[fixed]))
            add_name(names->beginnings, *part, fixed, MAX_NAMES);
        if (**part == '.' && g_ascii_isalpha((*part)[1]) && !strchr(*part, '/'))
            add_name(names->extensions, *part, strlen(*part), MAX_EXTENSIONS);
    }
}

/* Every quote is tried as an opening one, so an apostrophe in a comment hides nothing. */
static void read_names(Names *names, const char *text)
{
    static const char *const brackets[][2] = {
        {"\"", "\""}, {"'", "'"}, {"[[", "]]"}, {"url(", ")"}};
    for (size_t i = 0; i < G_N_ELEMENTS(brackets); i++) {
        for (const char *start = text; (start = strstr(start, brackets[i][0]));) {
            start += strlen(brackets[i][0]);
            const char *end = g_strstr_len(start, MAX_NAME_LENGTH, brackets[i][1]);
            if (!end || memchr(start, '\n', end - start))
                continue;
            g_autofree char *string = g_strndup(start, end - start);
            note_string(names, string, end + strlen(brackets[i][1]));
        }
    }
}

static void read_code(Search *search, const char *path, char *const *bases)
{
    g_autoptr(GBytes) bytes = ncl_read_file(path, MAX_CODE_BYTES, NULL);
    if (!bytes || !g_bytes_get_size(bytes))
        return;
    g_autofree char *text = g_strndup(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
    g_autoptr(GHashTable) whole = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) beginnings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) extensions = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Names names = {whole, beginnings, extensions};
    read_names(&names, text);

    g_autofree char *own = g_path_get_dirname(path);
    try_names(search, &names, own);
    for (; *bases; bases++)
        if (!g_str_equal(*bases, own))
            try_names(search, &names, *bases);
}

void script_names_follow(const char *path, const char *document, const char *root,
                         ScriptNameFunc offer, void *data)
{
    g_autofree char *real_root = root && is_code(path) ? realpath(root, NULL) : NULL;
    if (!real_root)
        return;
    g_autofree char *inside = g_build_filename(real_root, "/", NULL);
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *document_folder = document ? g_path_get_dirname(document) : NULL;
    Search search = {inside, offer, data};
    g_queue_push_tail(&search.unread, g_strdup(path));
    for (char *code; (code = g_queue_pop_head(&search.unread)); g_free(code))
        read_code(&search, code, (char *[]){folder, document_folder, NULL});
}
