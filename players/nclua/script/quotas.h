/* What a script may use. To go beyond one of these aborts its object. */
#pragma once

#include <stddef.h>

enum {
    QUOTA_TURN_SECONDS = 5,
    QUOTA_LUA_MIB = 128,
    QUOTA_CANVAS_MIB = 256,
    QUOTA_STORE_MIB = 16,
    QUOTA_PERSISTENT_MIB = 4,
    QUOTA_SEND_MIB = 16,
    QUOTA_FILES = 64,
    QUOTA_CONNECTIONS = 32,
    QUOTA_EVENTS = 10000,
};

#define MIB(count) ((size_t)(count) << 20)
