/*
 * Saved documents and bases (docs/editing.md describes the format). A save is prepared on the main
 * thread, which is quick, and written on another. Whatever happens in mid-save, the last one stays
 * whole.
 */
#pragma once

#include "daemon/ncl/document.h"

typedef struct Save Save;

/* One NCL file at `location`, or in it if that is a folder. It names its files where they are. */
Save *save_document_prepare(const NclDocument *document, const char *location, GError **error);

typedef struct {
    const NclDocument *document;
    const char *ceiling;
} SavedDocument;

/* A folder with the documents and their local files. */
Save *save_base_prepare(const char *base_id, const SavedDocument *documents, guint count,
                        const char *location, GError **error);

/* Blocks. It does not touch the documents, so it may run on any thread while they change. */
bool save_write(Save *save, GError **error);
void save_free(Save *save);

/*
 * The URIs of the documents of the base saved at `location`, in order; none if nothing is saved
 * there. NULL, with an error, if it is damaged or of a later version.
 */
GStrv saved_base_read(const char *location, GError **error);
