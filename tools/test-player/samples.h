/* The content that a player is tried with: ours, whose look is known, or the user's. */
#pragma once

#include "daemon/supervisor/registry.h"

typedef enum {
    SAMPLE_UNKNOWN, /* the user's */
    SAMPLE_PICTURE, /* red */
    SAMPLE_FILM,    /* red, lime and blue, for a third of its length each */
    SAMPLE_SOUND,
    SAMPLE_TEXT,      /* SAMPLE_WORD */
    SAMPLE_SUBTITLES, /* the same, for its whole length */
    SAMPLE_PAGE,      /* red; lime after a key, and blue after a click */
    SAMPLE_SCRIPT,    /* see samples/script.lua */
} SampleKind;

#define SAMPLE_WORD "MMM"
#define SAMPLE_DURATION ((gint64)1800000) /* of a film or a sound */

typedef struct {
    SampleKind kind;
    char *path;
    const char *type; /* empty if the extension has to tell */
} Sample;

typedef struct {
    char *folder;    /* a temporary one, which anyone may read */
    GPtrArray *list; /* of Sample; the first is for every check, and there may be none */
} Samples;

/* One for each type that the player claims and we have, unless there is `content`. */
Samples *samples_new(const PlayerInfo *player, const char *content, GError **error);
/* Removes the folder, with whatever the player has written there. */
void samples_free(Samples *samples);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Samples, samples_free)
