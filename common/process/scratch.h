/*
 * A private temporary folder. It is locked while it is in use, so that what a killed receiver has
 * left behind can be told apart, and removed.
 */
#pragma once

#include <glib.h>

typedef struct Scratch Scratch;

Scratch *scratch_new(GError **error);
/* It is removed on another thread. */
void scratch_free(Scratch *scratch);

/* A real path. */
const char *scratch_path(const Scratch *scratch);

/* Frees each of this user's that no process holds. The first scratch_new() does so too. */
void scratch_sweep(void);

/* Call before exiting. Waits for the removals. */
void scratch_finish(void);

/* As much of it as can be removed. It follows no link, and stays in one file system. */
void roda_remove_tree(const char *path);
