#include "daemon/presentation/device-host.h"

#include "daemon/presentation/cascade-finish.h"
#include "daemon/presentation/core/cascade.h"
#include "daemon/presentation/core/device-wait.h"
#include "daemon/presentation/devices/follower.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/device-class.h"

void presentation_note_devices(Presentation *presentation)
{
    if (!device_any_wanted(presentation))
        return;
    cascade_begin(presentation);
    device_wait_start_all(presentation);
    FOR_EACH (Media, media, &presentation->presented)
        if (device_is_top(media))
            dirty_mark(media);
    presentation->look_ahead_is_due = true;
    cascade_finish(presentation);
}

void follower_begin(Follower *follower)
{
    cascade_begin(follower_presentation(follower));
}

void follower_finish(Follower *follower)
{
    cascade_finish(follower_presentation(follower));
}
