/* Tunes a channel and describes its state, for `roda play`, `tune`, `status` and `monitor`. */
#pragma once

#include "clients/cli/command.h"

/* The floating arguments of Formatter1.Tune for the command's operand. */
GVariant *tune_arguments(const Command *command);

/* Says on standard error how a channel's signal and loading go. Starts as {0}. */
typedef struct {
    bool is_lost;
    int tenths; /* of the loading, when it was last told; 0 between loads */
    gint64 began;
    guint silence_timer;
} ChannelNews;

/* `channel` is the a{sv} of Formatter1.GetChannel. */
void channel_news_tell(ChannelNews *news, GVariant *channel);
void channel_news_clear(ChannelNews *news);

/* Whether its service has been found, and has no video or audio. */
bool channel_only_delivers(GVariant *channel);

/* Whether an application that it starts by itself is in this state. */
bool channel_has_autostart(GVariant *channel, const char *state);

/* "45% of 1.2 MB", or NULL if nothing is being loaded. */
char *channel_describe_loading(GVariant *channel);

bool verb_tune(const Command *command, GError **error);
