#include "daemon/presentation/content/mirror.h"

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
