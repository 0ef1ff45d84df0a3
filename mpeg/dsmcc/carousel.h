/* Object carousels: from the sections of tables 0x3B and 0x3C to whole versions of their files. */
#pragma once

#include "mpeg/file-tree.h"
#include "mpeg/si/multiplex.h"
#include "mpeg/warnings.h"

typedef struct {
    guint16 pid; /* of its DSI */
    guint32 id;
    FileTree *tree;  /* the last whole version; NULL before the first */
    bool is_current; /* and no other has been announced since */
    bool is_fresh;   /* it came after the last carousels_age() */
    guint versions;  /* how many different trees it has had */

    guint16 gateway_module;
    GBytes *gateway_key;
    GHashTable *awaited;
} Carousel;

/* One that changes with every cycle is current only between two sections, and must still be used.
 */
static inline bool carousel_is_usable(const Carousel *carousel)
{
    return carousel->is_current || carousel->is_fresh;
}

typedef struct Carousels Carousels;

/* The PMTs of `multiplex` tell which other PIDs a carousel is spread over. */
Carousels *carousels_new(const Multiplex *multiplex, Warnings *warnings);
void carousels_free(Carousels *carousels);

typedef enum {
    CAROUSELS_SAME,
    CAROUSELS_PROGRESSED,
    CAROUSELS_REBUILT, /* a `tree` or `is_current` may have changed */
} CarouselsChange;

CarouselsChange carousels_push(Carousels *carousels, const Section *section);

void carousels_forget_pid(Carousels *carousels, guint16 pid);

/* Whoever waited for the versions that are whole has had their chance to take them. */
void carousels_age(Carousels *carousels);

/* Warns of the modules that no DSI has led to. */
void carousels_warn_of_strays(const Carousels *carousels);

/* Of Carousel, oldest first. */
const GPtrArray *carousels_list(const Carousels *carousels);

/* Bytes of the version on air. They are equal only once it is whole. */
void carousels_progress(const Carousels *carousels, const Carousel *carousel, guint64 *received,
                        guint64 *total);

/* The whole files of a version that is not. */
FileTree *carousels_partial_tree(Carousels *carousels, Carousel *carousel);
