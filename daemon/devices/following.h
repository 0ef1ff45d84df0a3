/*
 * This receiver as a device of another. It presents an empty document, and the parent's commands
 * are checked and turned into calls on that presentation's follower.
 */
#pragma once

#include "daemon/presentation/device-host.h"
#include "daemon/presentation/presentation.h"

typedef struct Following Following;

typedef struct {
    FollowerEvents follower;
    /* The document has started, or its presentation is about to be freed. */
    void (*started)(void *data);
    void (*ended)(void *data);
} FollowingEvents;

Following *following_new(void);
/* After the last presentation. */
void following_free(Following *following);

/* The next presentation of the document at this real path will follow the parent. */
void following_expect(Following *following, const char *path, int device_class,
                      const FollowingEvents *events, void *data);
void following_stop_expecting(Following *following);

/* URIs: that document, and its folder. */
const char *following_document(const Following *following);
const char *following_folder(const Following *following);

/* For every presentation: before it is prepared, once it has started, and before it is freed. */
void following_consider(Following *following, Presentation *presentation);
void following_note_started(Following *following, const Presentation *presentation,
                            gint64 time_zero);
void following_forget(Following *following, const Presentation *presentation);

/* The one that follows the parent, or NULL. */
Presentation *following_presentation(const Following *following);

/* Carries out the arguments of Device1.Obey. The presentation must be running, and up to date. */
void following_obey(Following *following, GVariant *arguments);
