/* Turns a player's rights and a grant's files into the confinement and environment of a process. */
#pragma once

#include "common/process/child.h"
#include "daemon/supervisor/key-files/registry.h"

typedef struct {
    const PlayerInfo *player;
    bool has_network;
    const GList *readable;     /* of paths */
    const GPtrArray *writable; /* of folders, which are made if need be */
    const char *store;         /* these two may be NULL */
    const char *application;
} SandboxSpec;

typedef struct Sandbox Sandbox;

Sandbox *sandbox_new(const SandboxSpec *spec);

/* Once only. Keep the sandbox for as long as the child. */
RodaChild *sandbox_spawn(Sandbox *sandbox, const RodaChildSpec *spec, RodaChildExitFunc exited,
                         void *data, GError **error);

void sandbox_free(Sandbox *sandbox);
