/*
 * Folders whose documents came from a broadcast or a parent device, and so may name no local file
 * outside.
 *
 * The rule follows from where a document lies. So it holds for what it imports and nests, and for
 * what an edit adds, with nothing to hand on. These may be called from any thread.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* `folder` is a real path. `sender` says who sent it, and outlasts the folder. */
void ncl_received_folder_add(const char *folder, const char *sender);
void ncl_received_folder_remove(const char *folder);

/*
 * From now on `reference`, a place on the broadcaster's own disk such as "x-sbtvd://C:/app", means
 * `path`. False if the folder has too many such places.
 */
bool ncl_received_folder_mount(const char *folder, const char *reference, const char *path);

/* Who sent the document at this URI; NULL if it lies in no received folder. */
char *ncl_received_folder_sender(const char *document);

/* The file: URI that a mount gives a reference in that document; NULL if none does. */
char *ncl_received_folder_map(const char *document, const char *reference);

/* Whether that document may name a file: URI. Symbolic links are followed. */
bool ncl_received_folder_admits(const char *document, const char *uri);

/* Whether a path, which need not exist, is a folder or lies below it. Links are followed. */
bool ncl_path_is_inside(const char *path, const char *folder);
