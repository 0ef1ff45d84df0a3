/* The application in the folder: which document starts it, and how the AIT knows it. */
#pragma once

#include "tools/pack/carousel.h"
#include "tools/pack/options.h"

typedef struct {
    guint16 id;
    const char *name;
    char *entry; /* in the carousel */
} Application;

/*
 * Warns if a receiver could not present it. That is no error, because how a receiver takes a broken
 * application is worth testing too. Clear it even if this fails.
 */
bool application_find(Application *application, const Options *options, const Carousel *carousel,
                      GError **error);
void application_clear(Application *application);
