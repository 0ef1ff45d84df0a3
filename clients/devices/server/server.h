/* The state that the site and all sessions share. */
#pragma once

#include "clients/devices/attachment.h"
#include "clients/devices/server/code.h"
#include "clients/devices/server/feed.h"
#include "clients/devices/server/mixer.h"

enum {
    CLASS_MAIN = 0,
    CLASS_PASSIVE = 1,
    CLASS_LAST = 16,
};

typedef struct {
    Attachment *attachment;
    RodaProxy *devices;
    bool allows_view; /* of the main screen */
    GPtrArray *sessions;
    Feed *feeds[CLASS_PASSIVE + 1];
    Mixer *mixer;
    Code *code;
} Server;
