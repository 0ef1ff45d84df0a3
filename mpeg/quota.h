/* What a broadcast may ask of a receiver. docs/broadcast.md states the same. */
#pragma once

enum {
    /* One module, as sent and after decompression. */
    LIMIT_MODULE_SIZE = 64 << 20,
    /* The modules of one carousel after decompression, and its files. */
    LIMIT_CAROUSEL_SIZE = 256 << 20,
    /* All the modules and NCL sections that are held at once. */
    LIMIT_HELD_SIZE = 512 << 20,
    LIMIT_CAROUSELS = 32,
    LIMIT_MODULES = 8192,
    LIMIT_OBJECTS = 16384,
    LIMIT_DEPTH = 32,
    LIMIT_NAME_LENGTH = 255,
    LIMIT_PATH_LENGTH = 2048,
    LIMIT_APPLICATIONS = 64,
    LIMIT_SERVICES = 256,
    LIMIT_GUIDE_SIZE = 8 << 20,
    LIMIT_WAITING_COMMANDS = 1024,
};
