#include "daemon/presentation/core/imperative.h"

#include "daemon/presentation/content/content.h"
#include "daemon/presentation/core/media.h"
#include "daemon/presentation/events/event.h"

static void infer_whole(Media *media, NclAction cause)
{
    int counts[3] = {0};
    MEDIA_FOR_EACH_ANCHOR (anchor, media)
        counts[anchor->event.state]++;
    if (media->main_running || counts[NCL_OCCURRING])
        return;
    if (counts[NCL_PAUSED])
        media_hold(media, NCL_PAUSE);
    else
        media_end(media, &(Instruction){cause == NCL_ABORT ? NCL_ABORT : NCL_STOP});
}

void imperative_instruct(Media *media, Anchor *anchor, NclAction action, bool tell_player)
{
    if (anchor ? !event_allows(&anchor->event, action) : media->main_running)
        return;
    if (action == NCL_START || action == NCL_RESUME)
        media_hold(media, NCL_RESUME);
    if (tell_player)
        content_instruct(media, action, anchor, 0);
    if (!anchor) {
        media->main_running = true;
        return;
    }
    anchor->paused_with_whole = false;
    event_transition(&anchor->event, action, NULL);
    infer_whole(media, action);
}
