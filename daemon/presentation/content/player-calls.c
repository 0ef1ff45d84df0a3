#include "daemon/presentation/content/player-calls.h"

#include "daemon/presentation/properties/device-class.h"

void content_instruct(Media *media, NclAction action, const Anchor *anchor, gint64 offset)
{
    Content *content = media->contents[CONTENT_MAIN];
    if (!content_is_live(content) || media->provider || media->awaiting_content ||
        (media->source->content == NCL_CONTENT_DOCUMENT && !device_is_remote(content)))
        return;
    if (action == NCL_START || (!anchor && (action == NCL_STOP || action == NCL_ABORT)))
        content->playing = action == NCL_START;
    host_of(content->media->node)
        ->players->instruct(content->playback, action, anchor ? anchor->event.anchor : NULL,
                            offset);
}

void content_set_playing(Content *content, bool playing)
{
    if (content->playback && content->playing != playing)
        host_of(content->media->node)
            ->players->instruct(content->playback, playing ? NCL_START : NCL_STOP, NULL, 0);
    content->playing = playing && content->playback;
}

/* NULL unless it is an anchor that the object's player must know of. */
static const Content *content_for(const Media *media, const Anchor *anchor)
{
    const Content *content = media->contents[CONTENT_MAIN];
    const NclArea *area = anchor->area;
    if (content_is_live(content) && device_is_remote(content))
        return content;
    return content_is_live(content) && media->source->content != NCL_CONTENT_DOCUMENT &&
                   (content->traits.is_imperative || area->label || area->begin_text ||
                    area->end_text)
               ? content
               : NULL;
}

void content_add_anchor(Media *media, const Anchor *anchor)
{
    const Content *content = content_for(media, anchor);
    if (content)
        host_of(content->media->node)->players->add_event(content->playback, anchor->area);
}

void content_remove_anchor(Media *media, const Anchor *anchor)
{
    const Content *content = content_for(media, anchor);
    if (content)
        host_of(content->media->node)->players->remove_event(content->playback, anchor->area);
}
