#include "tools/test-player/wait.h"

static void on_time_up(void *timer)
{
    *(guint *)timer = 0;
}

bool wait_until(bool (*is_over)(void *data), void *data, gint64 longest)
{
    guint timer = g_timeout_add_once(longest / G_TIME_SPAN_MILLISECOND, on_time_up, &timer);
    bool over;
    while (!(over = is_over(data)) && timer)
        g_main_context_iteration(NULL, TRUE);
    g_clear_handle_id(&timer, g_source_remove);
    return over;
}
