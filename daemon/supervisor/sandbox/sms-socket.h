/*
 * The integrator's sms service may be on the session or system bus, where no player may go. So a
 * player is given a socket that leads to roda-sms-relay, which starts when it is first used.
 */
#pragma once

typedef struct SmsSocket SmsSocket;

/* NULL if there is no such service. `application` is what the service is told; it may be NULL. */
SmsSocket *sms_socket_new(const char *application);
void sms_socket_free(SmsSocket *sms);

/* Of the socket, in the abstract namespace. */
const char *sms_socket_name(const SmsSocket *sms);
