/* The receiver's variables (H.761 table 7-6), which outlive any one document. */
#pragma once

#include "daemon/ncl/variables.h"

typedef struct Settings Settings;

Settings *settings_new(void);
void settings_free(Settings *settings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Settings, settings_free)

/* Names may be in any spelling here. A default gives way to any value that is set. */
void settings_set(Settings *settings, const char *name, const char *value);
void settings_set_default(Settings *settings, const char *name, const char *value);

/* What is set now is what settings_restore() goes back to. */
void settings_keep_as_initial(Settings *settings);
/* Ends the lifetime of a group's variables. Returns the names of those that changed or went. */
GStrv settings_restore(Settings *settings, NclVariableGroup group);

/* These take a canonical name. NULL if it has no value. */
const char *settings_get(const Settings *settings, const char *name);
bool settings_is_set(const Settings *settings, const char *name);

/* Adds every name that has a value to a set of strings. The names stay the settings'. */
void settings_collect_names(const Settings *settings, GHashTable *names);
