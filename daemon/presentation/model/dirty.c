#include "daemon/presentation/model/dirty.h"

void dirty_mark(Media *media)
{
    if (host_of(media->node)->display)
        queue_enter(&presentation_of(media->node)->dirty, &media->in_dirty, media);
}

void dirty_mark_app(App *app)
{
    if (app->presentation->spec.host.display)
        FOR_EACH (Media, media, &app->presentation->presented)
            if (media->node->app == app)
                dirty_mark(media);
}
