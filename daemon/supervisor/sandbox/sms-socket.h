/*
 * The integrator's sms service may be on the session or system bus, where no player may go. So a
 * player is given a socket that leads to roda-sms-relay, which starts when it is first used.
 */
#pragma once

typedef struct SmsGate SmsGate;

/* NULL if there is no such service. `application` is what the service is told; it may be NULL. */
SmsGate *sms_gate_new(const char *application);
void sms_gate_free(SmsGate *gate);

/* Of the socket, in the abstract namespace. */
const char *sms_gate_name(const SmsGate *gate);
