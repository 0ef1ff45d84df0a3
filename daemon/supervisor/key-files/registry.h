/* The players that key files describe (docs/players.md). The formatter knows no others. */
#pragma once

#include "daemon/presentation/host/host.h"
#include "daemon/supervisor/key-files/rights.h"

typedef struct Registry Registry;

typedef struct {
    char *name;
    GStrv command;  /* NULL if it has a bus name */
    char *bus_name; /* of a trusted service, which is neither spawned nor confined; or NULL */
    GStrv media_types;
    GStrv extensions;
    GStrv schemes;
    KeyUse keys;
    bool per_object;
    bool reports_position;
    bool is_imperative;
    bool is_fallback;
    bool is_restorable; /* its objects can be brought back after a crash */
    Rights rights;
    const Registry *registry; /* NULL if it was loaded alone */
} PlayerInfo;

/* Reads one key file. The player's name is the file's, without ".player". */
PlayerInfo *player_info_load(const char *path, GError **error);
void player_info_free(PlayerInfo *player);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PlayerInfo, player_info_free)

/* A key file with a fault is skipped, with a warning. */
Registry *registry_load(void);
void registry_free(Registry *registry);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Registry, registry_free)

const PlayerInfo *registry_find(const Registry *registry, const char *name);

/* By name, type, then extension (H.761 8.1.1). The last two arguments may be NULL. */
const PlayerInfo *registry_choose(const Registry *registry, const char *uri, const char *type,
                                  const char *name);

/* In alphabetical order, separated by commas. */
char *registry_list_names(const Registry *registry);

/* Whether the formatter must download this for the player, or for itself if that is NULL. */
bool registry_needs_download(const PlayerInfo *player, const char *uri);

/* PlayerPort.inspect: finds the content and its player. */
bool registry_inspect(const Registry *registry, const ContentSource *source, ContentTraits *traits,
                      NclDiagnostics *diagnostics, GError **error);
