/* The picture of one class, encoded once for all who watch it. */
#pragma once

#include "clients/devices/attachment.h"
#include "clients/devices/server/connection.h"

typedef struct Feed Feed;

Feed *feed_new(const Attachment *attachment, guint32 device_class);
void feed_free(Feed *feed);

void feed_add(Feed *feed, Connection *connection);
/* It need not have been added. */
void feed_remove(Feed *feed, const Connection *connection);

/* Gives each viewer that has room what it lacks, and asks for more if any has. */
void feed_serve(Feed *feed);
