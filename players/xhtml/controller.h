/*
 * Our own scripts inside the page (see scripts/commands.js), and the page's loads. Commands are
 * sent in order, and wait while a new document loads. The object is held until the picture shows
 * their effect.
 */
#pragma once

#include <webkit2/webkit2.h>

#include "players/xhtml/log.h"
#include "players/xhtml/picture.h"

typedef struct Controller Controller;

/* What scripts/commands.js has to say. A page can make it say anything. */
typedef void (*ControllerMessageFunc)(void *data, const char *const *words);

/* It fails the object if the page hangs, and exits if it crashes. Free it before the view
 * and the picture. */
Controller *controller_new(WebKitWebView *view, Picture *picture, PageLog *log,
                           ControllerMessageFunc receive, void *data);
void controller_free(Controller *controller);

/* Finds a script that never returns, though no command is waiting for it. */
void controller_check(Controller *controller);

/* Fails the object if this cannot be loaded. */
void controller_load(Controller *controller, const char *uri);

/* Runs a command. Its arguments are strings; `second`, or both, may be NULL. */
void controller_run(Controller *controller, const char *command, const char *first,
                    const char *second);

/* The same, and again in each later document, until the command has a new value for that name. */
void controller_set(Controller *controller, const char *command, const char *name,
                    const char *value);

/* Only in later documents: this one knows already. */
void controller_remember(Controller *controller, const char *command, const char *name,
                         const char *value);
