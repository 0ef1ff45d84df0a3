/* Looks through a document for the files that a player is likely to be asked for. */
#pragma once

#include "daemon/supervisor/key-files/registry.h"

typedef enum {
    SCAN_ALL,
    SCAN_ABSOLUTE, /* only what is named by an absolute path */
    SCAN_REUSING,  /* only the content of objects with reusePlayer */
} ScanScope;

/* Gives the URI of each local file, some more than once. */
void scan_content(const PlayerInfo *player, const NclDocument *document, ScanScope scope,
                  void (*found)(void *data, const char *uri), void *data);

/* Whether a link or an edit can set the `style` of an object that is running. */
bool scan_finds_settable_style(const NclDocument *document);

/* Whether any of the document's objects has a player that writes in the application's store. */
bool scan_finds_writer(const Registry *registry, const NclDocument *document);
