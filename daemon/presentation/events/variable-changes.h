/*
 * A change to a settings variable is stored, and passed on to scripts, to the other documents and
 * to the host.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Stores a value, with no transition and no check of access. */
void variable_store(App *app, const char *canonical_name, const char *value);

/* The formatter changes a variable, which is an attribution where the document declares it. */
void variable_announce(App *app, const char *canonical_name, const char *value);

/* Shows an attribution that one document made to the others that declare the variable. */
void variable_share(App *app, const char *canonical_name);

/* The same for a change that came from outside the presentation. */
void variable_note_foreign(Presentation *presentation, const char *canonical_name);

/* Gives a starting script every variable, and from now on each change. */
void variables_subscribe(Media *script);

/* Takes the initial values of a settings node. They never replace what the receiver has. */
void variables_declare(App *app, const NclElement *settings);
