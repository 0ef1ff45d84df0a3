/* Writes trees of files to the disk. No symbolic link below the folder is ever followed. */
#pragma once

#include "mpeg/file-tree.h"

typedef enum {
    FOLDER_REPLACE,
    FOLDER_ADD, /* what is there already stays as it is */
} FolderMode;

/* Writes to `name` in the folder `parent`, and makes it if need be. Each file appears whole. */
bool folder_write(const char *parent, const char *name, const FileTree *tree, FolderMode mode,
                  GError **error);
