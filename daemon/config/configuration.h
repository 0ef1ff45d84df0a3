/* Where the user's and the administrator's files are, and the settings that come from them. */
#pragma once

#include "daemon/presentation/host/settings.h"
#include "protocol/network-policy.h"

/*
 * `name` under each configuration folder, the one that wins first: the user's, then the system's.
 */
GStrv configuration_paths(const char *name);

/* Loads a key file, in any encoding that a document may have. */
bool configuration_read(GKeyFile *file, const char *path, GError **error);

/*
 * A value from the settings.conf that wins, or NULL. `path`, which may be NULL, gets that file's.
 */
char *configuration_lookup(const char *group, const char *key, char **path);

/*
 * RODA_NETWORK, which `--network` sets; else Network in the [Receiver] group of settings.conf;
 * else the default. A value that is not understood turns the network off, with a warning.
 */
RodaNetworkPolicy configuration_network(void);

/* In place of "all". Call it before the policy is first asked for. */
void configuration_set_default_network(RodaNetworkPolicy policy);

/*
 * What is known of this machine, then the [Settings] group of each settings.conf, then the
 * NAME=VALUE `overrides`, which may be NULL. Problems in the files are warnings.
 */
Settings *configuration_settings(int width, int height, char *const *overrides);
