/*
 * The files that a device needs for one object, which are all that it may read for it. They are
 * found on another thread, because nested documents must be loaded and scripts read.
 */
#pragma once

#include "daemon/ncl/document.h"

typedef struct Manifest Manifest;

typedef struct {
    const char *document; /* these four are URIs; all but the first may be NULL */
    const char *source;
    const char *style;
    const char *root; /* outside which code may name nothing */
    bool is_document;
    NclOptions options;
} ManifestSpec;

/* `done` comes from the main context. Nothing below may be used before it, except to free. */
Manifest *manifest_start(const ManifestSpec *spec, void (*done)(void *data), void *data);
void manifest_free(Manifest *manifest);

/* Floating: the `files` of an "open" command. */
GVariant *manifest_list(const Manifest *manifest);

/* Where a device finds what a URI names. NULL for a local file that is not among these. */
char *manifest_place(const Manifest *manifest, const char *uri);

/* -1 if there is no such file, or it is no longer a regular one. */
int manifest_open(const Manifest *manifest, guint index);
