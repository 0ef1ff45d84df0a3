/* Learns about content from the real players, one question at a time, and remembers the answers. */
#pragma once

#include "daemon/ncl/loader.h"
#include "daemon/supervisor/key-files/registry.h"

typedef struct Prober Prober;

Prober *prober_new(const Registry *registry);
void prober_free(Prober *prober);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Prober, prober_free)

/* Blocks. Scripts and live streams are not opened, and have no length. */
bool prober_learn(Prober *prober, const ContentTraits *traits, const ContentSource *source,
                  ContentFacts *facts, GError **error);

/* How documents are loaded here: on the main thread, waiting for downloads. */
NclLoadSpec prober_load_spec(const NclOptions *options);
