#include "daemon/presentation/cascade-finish.h"

#include "daemon/presentation/core/cascade.h"
#include "daemon/presentation/devices/follower.h"
#include "daemon/presentation/look-ahead/look-ahead.h"
#include "daemon/presentation/scene/passive-views.h"
#include "daemon/presentation/scene/scene.h"
#include "daemon/presentation/tree/removal.h"

void cascade_finish(Presentation *presentation)
{
    const PresentationHost *host = &presentation->spec.host;
    cascade_run(presentation);
    look_ahead(presentation);
    g_clear_slist(&presentation->replaced_apps, (GDestroyNotify)app_free);
    app_close_unwanted_content(presentation);
    if (presentation->follower)
        follower_settle(presentation->follower);
    scene_update(presentation);
    passive_views_update(presentation);
    if (host->settled)
        host->settled(host->data);
}
