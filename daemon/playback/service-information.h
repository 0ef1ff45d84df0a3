/*
 * What scripts may know of the tuned service: its name, and the tuner's service information, which
 * is kept unread for those that ask (Player1.Inform).
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct ServiceInformation ServiceInformation;

ServiceInformation *service_information_new(void);
/* Every inquirer must have been freed. */
void service_information_free(ServiceInformation *information);

/* Forgets every topic. They are pending from then on, if a channel is tuned. */
void service_information_reset(ServiceInformation *information, bool is_tuned);

/* `records` is an aa{sv}. An unknown topic is skipped. */
void service_information_set(ServiceInformation *information, const char *topic, GVariant *records);

/* What scopes a script's persistent data. Both are NULL while no service is tuned. */
void service_information_set_names(ServiceInformation *information, const char *channel,
                                   const char *service);
const char *service_information_channel_name(const ServiceInformation *information);
const char *service_information_service_name(const ServiceInformation *information);

typedef struct Inquirer Inquirer;

/* It may free any inquirer. */
typedef void (*InformFunc)(void *data, const char *topic, GVariant *records, bool pending);

Inquirer *inquirer_new(ServiceInformation *information, InformFunc inform, void *data);
void inquirer_free(Inquirer *inquirer);

/* Informs before it returns, and once more when a pending topic has come. */
void inquirer_ask(Inquirer *inquirer, const char *topic);
