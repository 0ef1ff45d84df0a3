/* Short ordered lists of strings, each string once, and their form in a key file. */
#pragma once

#include <glib.h>
#include <stdbool.h>

GPtrArray *names_new(void);
bool names_have(const GPtrArray *names, const char *name);

/* At the end, unless it is there already. */
void names_add(GPtrArray *names, const char *name);
void names_remove(GPtrArray *names, const char *name);

/* A key that is missing is an empty list, and an empty list is not written. */
void names_read(GPtrArray *names, GKeyFile *file, const char *group, const char *key);
void names_write(const GPtrArray *names, GKeyFile *file, const char *group, const char *key);
