/* What roda-player-xhtml sets up for roda-xhtml-browser, which it runs in new namespaces. */
#pragma once

/* The one folder that can be written in: memory that goes with the last process. */
#define NAMESPACES_SCRATCH "/dev/shm"

/*
 * A SOCK_SEQPACKET socket to the gateway. For each page the browser sends a listening TCP socket,
 * and then a packet with the name of the policy, a space and the object's id.
 */
#define NAMESPACES_GATEWAY_FD 4
#define NAMESPACES_GATEWAY_PACKET_BYTES 256
