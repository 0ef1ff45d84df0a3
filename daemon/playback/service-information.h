/* The tuner's service information, kept unread for the scripts that ask (Player1.Inform). */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct Information Information;

Information *information_new(void);
/* Every inquirer must have been freed. */
void information_free(Information *information);

/* Forgets every topic. They are pending from then on, if a channel is tuned. */
void information_reset(Information *information, bool is_tuned);

/* `records` is an aa{sv}. An unknown topic is skipped. */
void information_set(Information *information, const char *topic, GVariant *records);

typedef struct Inquirer Inquirer;

/* It may free any inquirer. */
typedef void (*InformFunc)(void *data, const char *topic, GVariant *records, bool pending);

Inquirer *inquirer_new(Information *information, InformFunc inform, void *data);
void inquirer_free(Inquirer *inquirer);

/* Informs before it returns, and once more when a pending topic has come. */
void inquirer_ask(Inquirer *inquirer, const char *topic);
