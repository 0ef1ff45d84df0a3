#include "daemon/presentation/content/mirror.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/core/timeline.h"
#include "daemon/presentation/scene/scene.h"

static bool is_mirror(const Media *media)
{
    return &media->source->base != media->node->definition;
}

Media *mirror_find_provider(const Media *media)
{
    const App *app = media->node->app;
    if (!app->has_mirrors || media->source->content != NCL_CONTENT_PLAYED)
        return NULL;
    FOR_EACH (Media, other, &app->presentation->presented)
        if (other->source == media->source && !other->provider &&
            (is_mirror(media) || is_mirror(other)) && other->node->app == app &&
            !other->contents[CONTENT_MAIN]->traits.is_imperative)
            return other;
    return NULL;
}

void mirror_for_each_viewer(const Media *provider, void (*visit)(Media *viewer))
{
    if (provider->node->app->has_mirrors)
        FOR_EACH (Media, other, &presentation_of(provider->node)->presented)
            if (other->provider == provider)
                visit(other);
}

void mirror_hand_over(Media *provider)
{
    if (!provider->node->app->has_mirrors)
        return;
    Media *heir = NULL;
    FOR_EACH (Media, viewer, &presentation_of(provider->node)->presented) {
        if (viewer->provider != provider)
            continue;
        viewer->provider = heir;
        scene_touch(viewer);
        if (heir)
            continue;
        viewer->offset = timeline_position(provider);
        if (provider->timeline.content_over || !content_open_all(viewer)) {
            timeline_content_ended(viewer);
            continue;
        }
        heir = viewer;
        content_instruct(heir, NCL_START, NULL, heir->offset);
        if (media_state(heir) == NCL_PAUSED)
            content_instruct(heir, NCL_PAUSE, NULL, 0);
        timeline_take_over(heir, heir->offset);
    }
}
