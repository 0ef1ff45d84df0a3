/* What a key file lets its player reach (docs/security.md). */
#pragma once

#include "daemon/ncl/value.h"

typedef enum {
    NETWORK_FOR_STREAMS, /* only in a process whose content is on the network */
    NETWORK_NEVER,
    NETWORK_ALWAYS,
} NetworkUse;

typedef enum {
    READS_CONTENT,
    READS_STYLES,
    READS_APPLICATION,
} Reading;

typedef struct {
    NetworkUse network;
    Reading reads;
    bool takes_descriptors;
    bool only_reads_store;
    bool sound, sms, cache, namespaces;
    GStrv siblings; /* extensions */
    GStrv data;     /* names of folders */
    GStrv read_paths, write_paths, devices, sockets;
    guint64 memory; /* bytes; 0 for no limit */
} Rights;

/* After an error, which `error` may already hold, these leave it as it is. */
void rights_read(Rights *rights, GKeyFile *file, GError **error);
void rights_clear(Rights *rights);

#define KEY_FILE_GROUP "Player"

/* An absent key is 0. */
int key_file_choice(GKeyFile *file, const char *key, const NclKeyword *choices, GError **error);

/* Its items, in lower case. */
GStrv key_file_words(GKeyFile *file, const char *key, const char *otherwise);
