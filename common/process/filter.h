/*
 * A process gets two seccomp filters. One lists the calls that it may make, and answers all others
 * with ENOSYS, so that libraries fall back as on an older kernel. The other refuses some arguments.
 * make-filters.c compiles every variant when Roda is built.
 */
#pragma once

#include <linux/filter.h>

typedef enum {
    CALLS_PLAIN,
    CALLS_WITH_SYSTEM_V,
    CALLS_NAMESPACED,
    CALLS_VARIANTS,
} CallsVariant;

/* The first three combine. */
enum {
    ARGUMENTS_NETWORK = 1 << 0,
    ARGUMENTS_BROKER_SOCKETS = 1 << 1,
    ARGUMENTS_BROKER_SIGNALS = 1 << 2,
    ARGUMENTS_NAMESPACED = 1 << 3,
    ARGUMENTS_VARIANTS,
};

extern const struct sock_fprog filters_of_calls[CALLS_VARIANTS];
extern const struct sock_fprog filters_of_arguments[ARGUMENTS_VARIANTS];
