/*
 * What one player process may reach (docs/security.md). The kernel fixes that when the process
 * starts, so a running one can take another object only if its grant covers the object's need.
 */
#pragma once

#include "common/process/child.h"
#include "daemon/supervisor/key-files/registry.h"

typedef struct Need Need;
typedef struct Grant Grant;

/*
 * What an object asks of its player. `properties` are those of Prepare, `home` has the options that
 * Prepare gives to content that runs code, and `document` must last as long as the need is put to
 * use. Those three may be NULL.
 */
Need *need_new(const char *uri, GVariant *properties, GVariantDict *home, NclDocument *document);
void need_free(Need *need);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Need, need_free)

/* A process that is started for this need will be given the rest of its player's content too. */
void need_foresee_sharing(Need *need);

/* For a new process. A shared player's also covers the rest of its content in the document. */
Grant *grant_new(const PlayerInfo *player, const Need *need);
void grant_free(Grant *grant);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Grant, grant_free)

bool grant_covers(const Grant *grant, const Need *need);

/* Whether it covers the need, or will with grant_open_content(). */
bool grant_admits(Grant *grant, const Need *need);

/* For the option `content`, if the process cannot open the file and takes descriptors; else -1. */
int grant_open_content(Grant *grant, const char *uri);

/* roda_child_spawn(), confined to the grant. */
RodaChild *grant_spawn(Grant *grant, const RodaChildSpec *spec, RodaChildExitFunc exited,
                       void *data, GError **error);
