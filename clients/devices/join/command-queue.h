/*
 * The parent's commands on their way to the formatter. Those for an object wait, in order, until
 * its files have been fetched; those for other objects pass.
 */
#pragma once

#include <libsoup/soup.h>

#include "clients/devices/join/folder.h"

typedef struct CommandQueue CommandQueue;

/* `commands` is a floating a(suv), and may be empty. */
typedef void (*CommandQueueFunc)(void *data, GVariant *commands);

/* `files` is the URL below which this device's files are, ending in "/". */
CommandQueue *command_queue_new(SoupSession *http, const char *files, const Folder *folder,
                                CommandQueueFunc deliver, void *data);
void command_queue_free(CommandQueue *queue);

/* False if too many are waiting. */
bool command_queue_add(CommandQueue *queue, GVariant *commands);

bool command_queue_is_empty(const CommandQueue *queue);
