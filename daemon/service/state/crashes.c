#include "daemon/service/state/crashes.h"

#include "daemon/service/state/names.h"

#define GROUP "Crashes"

enum {
    /* A few kills, by hand or for want of memory, must not cost the viewer the menu. */
    TOLERATED_CRASHES = 4,
    /* A run that lasted this long was no part of a loop. */
    STEADY_SECONDS = 600,
};

void crashes_init(Crashes *crashes, gint64 now)
{
    *crashes = (Crashes){0, now, names_new(), names_new(), names_new()};
}

void crashes_clear(Crashes *crashes)
{
    g_ptr_array_unref(crashes->suspects);
    g_ptr_array_unref(crashes->held);
    g_ptr_array_unref(crashes->cleared);
    g_free(crashes->guess);
}

/* The newest that has not been tried yet; else the newest that is not held; else NULL. */
static const char *choose_culprit(const Crashes *crashes, const GPtrArray *suspects)
{
    const char *tried_before = NULL;
    for (guint i = suspects->len; i > 0; i--) {
        const char *suspect = suspects->pdata[i - 1];
        if (names_have(crashes->held, suspect))
            continue;
        if (!names_have(crashes->cleared, suspect))
            return suspect;
        tried_before = tried_before ? tried_before : suspect;
    }
    return tried_before;
}

static void blame(Crashes *crashes, const GPtrArray *suspects)
{
    const char *culprit = choose_culprit(crashes, suspects);
    g_autofree char *wrong_guess = g_steal_pointer(&crashes->guess);
    /* One that ran although it was held was started by another, and has not been cleared. */
    if (wrong_guess && !names_have(suspects, wrong_guess)) {
        names_remove(crashes->held, wrong_guess);
        names_add(crashes->cleared, wrong_guess);
    }
    if (!culprit)
        return;
    names_add(crashes->held, culprit);
    if (!names_have(crashes->cleared, culprit))
        crashes->guess = g_strdup(culprit);
}

void crashes_resume(Crashes *crashes, GKeyFile *file)
{
    gint64 steady_before = crashes->started - STEADY_SECONDS * G_TIME_SPAN_SECOND;
    names_read(crashes->held, file, GROUP, "Held");
    if (g_key_file_get_int64(file, GROUP, "Started", NULL) > steady_before) {
        int earlier = g_key_file_get_integer(file, GROUP, "Count", NULL);
        crashes->count = CLAMP(earlier, 0, G_MAXINT - 1);
        crashes->guess = g_key_file_get_string(file, GROUP, "Guess", NULL);
        names_read(crashes->cleared, file, GROUP, "Cleared");
    }
    g_autoptr(GPtrArray) suspects = names_new();
    names_read(suspects, file, GROUP, "Suspects");
    if (++crashes->count > TOLERATED_CRASHES)
        blame(crashes, suspects);
}

void crashes_write(const Crashes *crashes, GKeyFile *file)
{
    g_key_file_set_integer(file, GROUP, "Count", crashes->count);
    g_key_file_set_int64(file, GROUP, "Started", crashes->started);
    names_write(crashes->suspects, file, GROUP, "Suspects");
    names_write(crashes->held, file, GROUP, "Held");
    names_write(crashes->cleared, file, GROUP, "Cleared");
    if (crashes->guess)
        g_key_file_set_string(file, GROUP, "Guess", crashes->guess);
}
