/* Lua strings are bytes, and the bus and Pango take only UTF-8. */
#pragma once

#include <glib.h>

/* A script's string as UTF-8. What is not that already is taken for Windows-1252. */
char *utf8_from_script(const char *bytes, size_t length);
