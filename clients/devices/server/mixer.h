/* Adds up the sound of the passive class's objects, and sends it to the devices that listen. */
#pragma once

#include "clients/devices/server/connection.h"

typedef struct Mixer Mixer;

Mixer *mixer_new(void);
void mixer_free(Mixer *mixer);

/* The socket of Devices1.Sound, which stays the caller's. */
void mixer_add(Mixer *mixer, int socket);

/* A connection must stop listening before it is freed. */
void mixer_set_listening(Mixer *mixer, Connection *connection, bool is_listening);
