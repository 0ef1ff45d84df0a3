/* Makes a local file mean to WebKit what it meant to its author. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* With the charset, for text. The object's own page is HTML unless its name says otherwise. */
char *content_type_of(const char *name, GBytes *content, bool is_page);

/* The content, respelled if it is XHTML that will be parsed as HTML. */
GBytes *content_respell(const char *type, GBytes *content);
