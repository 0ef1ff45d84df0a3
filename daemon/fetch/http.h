/* One HTTP or HTTPS download, blocking. Time limits are the caller's to enforce. */
#pragma once

#include <glib.h>

#include "protocol/network-policy.h"

typedef struct {
    int body_fd;
    gint64 max_bytes; /* after decompression */
    int max_redirects;
    RodaNetworkPolicy network;
    void (*progressed)(void);
} HttpRequest;

/* Returns the URL that the body came from, after any redirects. */
char *http_get(const HttpRequest *request, const char *url, GError **error);
