/* Where an application's scripts and pages may read and write. */
#pragma once

#include "daemon/ncl/document.h"
#include "daemon/playback/service-information.h"

typedef struct ScriptHome ScriptHome;

/*
 * `ceiling` is the URI of the folder that no root may be above, or NULL. Persistent data is scoped
 * by what is tuned when a script is prepared. Nothing is read yet.
 */
ScriptHome *script_home_new(const NclDocument *application, const char *ceiling,
                            const ServiceInformation *tuned);
void script_home_free(ScriptHome *home);

/* Adds the options of Player1.Prepare for code that `document`, perhaps a nested one, names. */
void script_home_describe(ScriptHome *home, NclDocument *document, GVariantDict *options);

/* The folder that whatever goes by this name may write in. It need not exist. */
char *script_home_store(const char *name);
