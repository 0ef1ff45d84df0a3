/*
 * The network plug-in: whatever needs GIO or libsoup. Every address is held to the policy once it
 * is resolved. Nothing blocks, and no notice comes before the function that asked for it returns.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "protocol/network-policy.h"

typedef struct NetworkLink NetworkLink;

typedef enum {
    NOTICE_CONNECTED,
    NOTICE_DATA,  /* nothing more is read until `proceed` */
    NOTICE_FAULT, /* one that the link survives */
    NOTICE_ENDED, /* the last notice: a whole HTTP reply, a disconnection or an error */
} NoticeKind;

typedef struct {
    NoticeKind kind;
    const char *error;
    const char *bytes;
    size_t length;
    int status;                 /* of an HTTP reply */
    const char *const *headers; /* its names and values in turn, ending with NULL */
} NetworkNotice;

static inline bool notice_is_success(const NetworkNotice *notice)
{
    return notice->status / 100 == 2;
}

typedef struct {
    RodaNetworkPolicy policy;
    guint timeout_ms; /* to connect, or for the whole of an HTTP exchange */
    /* May close the link only on NOTICE_ENDED. */
    void (*notify)(void *data, const NetworkNotice *notice);
    void *data;
} NetworkClient;

typedef struct {
    const char *method, *uri;
    const char *const *headers; /* as in NetworkNotice; may be NULL */
    const char *body;           /* may be NULL */
    size_t length;
} HttpRequest;

typedef struct {
    NetworkLink *(*open_tcp)(const NetworkClient *client, const char *host, guint16 port);
    NetworkLink *(*open_rtp)(const NetworkClient *client, const char *host, guint16 port);
    /* NULL, with a static `*cause`, if the request is malformed. */
    NetworkLink *(*open_http)(const NetworkClient *client, const HttpRequest *request,
                              const char **cause);
    /*
     * Returns the memory taken by what waits to be sent. Unless `timeout_ms` is 0, it is a fault
     * if TCP has not sent it all by then, or if RTP has received nothing.
     */
    size_t (*send)(NetworkLink *link, const char *bytes, size_t length, guint timeout_ms);
    /* Ends a TCP connection once everything has been sent. */
    void (*finish)(NetworkLink *link);
    void (*proceed)(NetworkLink *link);
    void (*close)(NetworkLink *link);
} NetworkPlugin;

extern const NetworkPlugin nclua_network_plugin;
