/*
 * One version of a broadcast's files, in memory. Every name in it has been checked, so any of its
 * paths can be put after a folder's and stays inside that folder. It is counted by references, and
 * does not change once it has been built.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    char *path;      /* UTF-8, relative, with no "." or ".." */
    GBytes *content; /* NULL for a folder */
} TreeEntry;

typedef struct {
    GPtrArray *entries; /* a folder comes before what it holds */
    GHashTable *by_path;
    GHashTable *objects; /* paths, by "carousel.module.key" in decimal; the root's is "" */
    GHashTable *events;  /* the names of stream events, by their ids */
    guint64 size;        /* of all its files */
} FileTree;

FileTree *file_tree_new(void);
FileTree *file_tree_ref(FileTree *tree);
void file_tree_unref(FileTree *tree);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FileTree, file_tree_unref)

/*
 * Adds a file, or with no `content` a folder, to `parent`, which is "" or one of its folders. NULL
 * if the name is taken, or could not be a file's.
 */
const TreeEntry *file_tree_add(FileTree *tree, const char *parent, const char *name,
                               GBytes *content);

/* Adds a file with the folders that lead to it. `path` is from path_normalize(). */
const TreeEntry *file_tree_add_path(FileTree *tree, const char *path, GBytes *content);

/* A path that differs only in case will do. NULL if there is no such file. */
const TreeEntry *file_tree_find_file(const FileTree *tree, const char *path);

/* Whether `tree` has this entry of another tree, with the same content. */
bool file_tree_has(const FileTree *tree, const TreeEntry *entry);

/* Whether it has all that `other` has. */
bool file_tree_covers(const FileTree *tree, const FileTree *other);

/* Relative, with slashes for backslashes, and "." and ".." worked out without leaving the root. */
char *path_normalize(const char *path);

/* Whether `path` is `folder` or lies below it. Everything lies below "". */
bool path_is_within(const char *path, const char *folder);

/* What precedes the last slash, and what follows it. The first is "" if there is none. */
char *path_folder(const char *path);
const char *path_name(const char *path);
