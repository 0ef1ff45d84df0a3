#include "clients/devices/server/secret.h"

#include <errno.h>
#include <glib.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/report.h"

char *secret_new(void)
{
    guint8 bytes[SECRET_LENGTH / 2];
    if (getentropy(bytes, sizeof bytes) != 0) {
        roda_print_error("the kernel gives no random bytes: %s", g_strerror(errno));
        exit(EXIT_FAILURE);
    }
    GString *secret = g_string_new(NULL);
    for (size_t i = 0; i < sizeof bytes; i++)
        g_string_append_printf(secret, "%02x", bytes[i]);
    return g_string_free(secret, FALSE);
}

bool secret_matches(const char *secret, const char *given)
{
    volatile unsigned difference = 0;
    for (size_t i = 0; i < SECRET_LENGTH; i++)
        difference |= (unsigned)(secret[i] ^ given[i]);
    return difference == 0;
}
