/* The programme's packets on their way to players, and the last two seconds of the stream. */
#pragma once

#include "clients/tuner/input/input.h"

typedef struct Feeds Feeds;

Feeds *feeds_new(void);
void feeds_free(Feeds *feeds);

/* Takes the socket. It gets the recent packets with these PIDs, and then those to come. */
void feeds_add(Feeds *feeds, int fd, const guint16 *pids, size_t count);

void feeds_push(Feeds *feeds, const guint8 *packet, gint64 moment);

/* Sends what has been pushed, as far as each socket takes it. The rest follows by itself. */
void feeds_flush(Feeds *feeds);

/* Gives the recent packets, oldest first. */
void feeds_replay(const Feeds *feeds, void (*take)(void *data, const guint8 *packet, gint64 moment),
                  void *data);
