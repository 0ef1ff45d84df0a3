/*
 * The source line of a problem, ready to print. A diagnostic locates only its tag; the culprit in
 * it is the attribute whose name or value the message quotes, or else the tag's name.
 */
#pragma once

#include "daemon/ncl/diagnostics.h"

typedef struct {
    char *text; /* escaped and shortened; NULL if there is nothing to show */
    guint line;
    guint column;      /* of the culprit, in characters of the file's line; 0 if unknown */
    int indent, width; /* of the underline, in a terminal's cells; the width may be 0 */
    char *opening;     /* the tag's first line, if the culprit is on a later one */
    guint opening_line;
} Excerpt;

/* `source` is null-terminated UTF-8, or NULL. */
Excerpt excerpt_find(GBytes *source, const NclDiagnostic *problem);
void excerpt_clear(Excerpt *excerpt);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Excerpt, excerpt_clear)

void excerpt_append(GString *out, const Excerpt *excerpt);
