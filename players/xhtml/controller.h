/*
 * Our own scripts inside the page (see scripts/commands.js), and the page's loads. Commands are sent
 * in order, and wait while a new document loads. The object is held until the picture shows their
 * effect.
 */
#pragma once

#include <webkit2/webkit2.h>

#include "players/xhtml/log.h"
#include "players/xhtml/picture.h"

typedef struct Agent Agent;

/* What scripts/commands.js has to say. A page can make it say anything. */
typedef void (*AgentMessageFunc)(void *data, const char *const *words);

/* It fails the object if the page hangs, and exits if it crashes. Free it before the view
 * and the picture. */
Agent *agent_new(WebKitWebView *view, Picture *picture, PageLog *log, AgentMessageFunc hear,
                 void *data);
void agent_free(Agent *agent);

/* Finds a script that never returns, though no command is waiting for it. */
void agent_check(Agent *agent);

/* Fails the object if this cannot be loaded. */
void agent_load(Agent *agent, const char *uri);

/* Runs a command. Its arguments are strings; `second`, or both, may be NULL. */
void agent_run(Agent *agent, const char *command, const char *first, const char *second);

/* The same, and again in each later document, until the command has a new value for that name. */
void agent_set(Agent *agent, const char *command, const char *name, const char *value);

/* Only in later documents: this one knows already. */
void agent_remember(Agent *agent, const char *command, const char *name, const char *value);
