#include "mpeg/file-tree.h"

#include <string.h>

#include "mpeg/quota.h"

static void entry_free(void *data)
{
    TreeEntry *entry = data;
    g_free(entry->path);
    g_bytes_unref(entry->content);
    g_free(entry);
}

FileTree *file_tree_new(void)
{
    FileTree *tree = g_rc_box_new0(FileTree);
    tree->entries = g_ptr_array_new_with_free_func(entry_free);
    tree->by_path = g_hash_table_new(g_str_hash, g_str_equal);
    tree->objects = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    tree->events = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return tree;
}

FileTree *file_tree_ref(FileTree *tree)
{
    return g_rc_box_acquire(tree);
}

static void file_tree_clear(void *data)
{
    FileTree *tree = data;
    g_hash_table_unref(tree->events);
    g_hash_table_unref(tree->objects);
    g_hash_table_unref(tree->by_path);
    g_ptr_array_unref(tree->entries);
}

void file_tree_unref(FileTree *tree)
{
    if (tree)
        g_rc_box_release_full(tree, file_tree_clear);
}

static bool is_safe_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (*at == '/' || *at == '\\' || g_ascii_iscntrl(*at))
            return false;
    return *name && strlen(name) <= LIMIT_NAME_LENGTH && !g_str_equal(name, ".") &&
           !g_str_equal(name, "..") && g_utf8_validate(name, -1, NULL);
}

static char *join(const char *parent, const char *name)
{
    return g_strconcat(parent, *parent ? "/" : "", name, NULL);
}

const TreeEntry *file_tree_add(FileTree *tree, const char *parent, const char *name,
                               GBytes *content)
{
    g_autofree char *path = join(parent, name);
    if (!is_safe_name(name) || strlen(path) > LIMIT_PATH_LENGTH ||
        g_hash_table_contains(tree->by_path, path))
        return NULL;
    TreeEntry *entry = g_new(TreeEntry, 1);
    *entry = (TreeEntry){g_steal_pointer(&path), content ? g_bytes_ref(content) : NULL};
    g_ptr_array_add(tree->entries, entry);
    g_hash_table_insert(tree->by_path, entry->path, entry);
    tree->size += content ? g_bytes_get_size(content) : 0;
    return entry;
}

const TreeEntry *file_tree_add_path(FileTree *tree, const char *path, GBytes *content)
{
    g_auto(GStrv) names = g_strsplit(path, "/", LIMIT_DEPTH + 1);
    const char *parent = "";
    for (char **name = names; *name; name++) {
        if (!name[1])
            return file_tree_add(tree, parent, *name, content);
        g_autofree char *folder_path = join(parent, *name);
        const TreeEntry *folder = g_hash_table_lookup(tree->by_path, folder_path);
        if (!folder)
            folder = file_tree_add(tree, parent, *name, NULL);
        if (!folder || folder->content)
            break;
        parent = folder->path;
    }
    return NULL;
}

const TreeEntry *file_tree_find_file(const FileTree *tree, const char *path)
{
    const TreeEntry *entry = g_hash_table_lookup(tree->by_path, path);
    for (guint i = 0; !entry && i < tree->entries->len; i++)
        if (g_ascii_strcasecmp(((TreeEntry *)tree->entries->pdata[i])->path, path) == 0)
            entry = tree->entries->pdata[i];
    return entry && entry->content ? entry : NULL;
}

bool file_tree_has(const FileTree *tree, const TreeEntry *entry)
{
    const TreeEntry *own = g_hash_table_lookup(tree->by_path, entry->path);
    if (!own || !own->content || !entry->content)
        return own && own->content == entry->content;
    size_t size, other_size;
    const void *bytes = g_bytes_get_data(own->content, &size);
    const void *other = g_bytes_get_data(entry->content, &other_size);
    return size == other_size && (size == 0 || bytes == other || memcmp(bytes, other, size) == 0);
}

bool file_tree_covers(const FileTree *tree, const FileTree *other)
{
    for (guint i = 0; tree != other && i < other->entries->len; i++)
        if (!file_tree_has(tree, other->entries->pdata[i]))
            return false;
    return true;
}

char *path_normalize(const char *path)
{
    g_autofree char *absolute = g_strdelimit(g_strconcat("/./", path, NULL), "\\", '/');
    g_autofree char *canonical = g_canonicalize_filename(absolute, "/");
    return g_strdup(canonical + 1);
}

bool path_is_within(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return length == 0 ||
           (strncmp(path, folder, length) == 0 && (!path[length] || path[length] == '/'));
}

char *path_folder(const char *path)
{
    const char *name = path_name(path);
    return g_strndup(path, name == path ? 0 : name - path - 1);
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
