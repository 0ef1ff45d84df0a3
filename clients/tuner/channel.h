/* The formatter's tv.roda.Channel1, as the tuner calls it. A state is sent only if it differs. */
#pragma once

#include "mpeg/warnings.h"
#include "protocol/bus/bus.h"

typedef struct {
    /* Takes the socket. */
    void (*feed)(void *data, int fd, const guint16 *pids, size_t count);
    /* The first SetServices has been answered. */
    void (*ready)(void *data);
    /* Every SetApplications has been answered, so the folders that they replaced are unused. */
    void (*settled)(void *data);
} ChannelListener;

typedef struct Channel Channel;

Channel *channel_new(RodaBus *bus, Warnings *warnings, const ChannelListener *listener, void *data);
void channel_free(Channel *channel);

/* These consume floating values. */
void channel_call(Channel *channel, const char *method, GVariant *arguments);
void channel_set_services(Channel *channel, GVariant *description, GVariant *services);
void channel_set_applications(Channel *channel, GVariant *applications);
void channel_set_loading(Channel *channel, GVariant *carousels);
void channel_set_information(Channel *channel, const char *topic, GVariant *records);

/* `cause` may be NULL. */
void channel_set_signal(Channel *channel, const char *state, const char *cause);

bool channel_is_settled(const Channel *channel);
