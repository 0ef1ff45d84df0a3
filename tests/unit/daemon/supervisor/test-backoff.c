/* The restart policy, on a clock of the test's own. */
#include "daemon/supervisor/backoff.h"

enum {
    MANY = 1000
};

/* Loses it each time that it has been up for `up_ms`. Returns the waits, until it is given up. */
static char *waits_of(Blame blame, gint64 up_ms)
{
    GString *waits = g_string_new(NULL);
    Backoff backoff = {0};
    gint64 now = 1;
    for (int losses = 0; losses < MANY; losses++) {
        backoff_note_up(&backoff, now);
        now += up_ms * G_TIME_SPAN_MILLISECOND;
        backoff_note_loss(&backoff, blame, now);
        if (backoff_is_spent(&backoff))
            return g_string_free(waits, FALSE);
        g_string_append_printf(waits, "%s%u", losses ? " " : "", backoff_delay_ms(&backoff));
    }
    g_string_free(waits, TRUE);
    return g_strdup("never given up");
}

static void test_table(void)
{
    static const struct {
        Blame blame;
        gint64 up_ms;
        const char *waits;
    } cases[] = {
        {BLAME_OUTSIDE, 499, "0 0 50 100 100 200 200 400 400 800"},
        {BLAME_OUTSIDE, 500, "never given up"},
        {BLAME_CRASH, 900, "0 100 200 400 800"},
        {BLAME_CRASH, 2500, "0 100 100 200 200 400 400 800 800"},
        {BLAME_CRASH, 5000, "never given up"},
        {BLAME_BREACH, 5000, "100 400"},
        {BLAME_BREACH, 30000, "never given up"},
        {BLAME_NONE, 0, "never given up"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *waits = waits_of(cases[i].blame, cases[i].up_ms);
        g_assert_cmpstr(waits, ==, cases[i].waits);
    }
}

static void test_loading_earns_no_forgiveness(void)
{
    Backoff backoff = {0};
    for (gint64 hour = 1; hour <= 6; hour++)
        backoff_note_loss(&backoff, BLAME_CRASH, hour * G_TIME_SPAN_HOUR);
    g_assert_true(backoff_is_spent(&backoff));
}

static void test_one_that_is_excused_survives_the_next_loss(void)
{
    Backoff backoff = {0};
    for (int i = 0; i < MANY; i++) {
        backoff_note_loss(&backoff, i % 2 ? BLAME_BREACH : BLAME_OUTSIDE, 1);
        g_assert_false(backoff_is_spent(&backoff));
        backoff_excuse(&backoff);
    }
    g_assert_true(backoff_is_repeating(&backoff));
}

static void test_running_between_kills_pays_for_crashes(void)
{
    Backoff backoff = {0};
    for (gint64 second = 1; second < MANY; second++) {
        backoff_note_up(&backoff, second * G_TIME_SPAN_SECOND);
        backoff_note_loss(&backoff, second % 6 ? BLAME_OUTSIDE : BLAME_CRASH,
                          (second + 1) * G_TIME_SPAN_SECOND);
        g_assert_false(backoff_is_repeating(&backoff));
    }
}

static void test_kills_are_no_faults_but_are_counted_through_excuses(void)
{
    Backoff backoff = {0};
    for (int kills = 1; kills <= 31; kills++) {
        backoff_excuse(&backoff);
        backoff_note_loss(&backoff, BLAME_OUTSIDE, 1);
        g_assert_cmpint(backoff_is_always_killed(&backoff), ==, kills == 31);
    }
    for (int crashes = 1; crashes <= 6; crashes++) {
        backoff_note_loss(&backoff, BLAME_CRASH, 1);
        g_assert_cmpint(backoff_is_spent_by_faults(&backoff), ==, crashes == 6);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/backoff/table", test_table);
    g_test_add_func("/backoff/loading", test_loading_earns_no_forgiveness);
    g_test_add_func("/backoff/excused", test_one_that_is_excused_survives_the_next_loss);
    g_test_add_func("/backoff/between-kills", test_running_between_kills_pays_for_crashes);
    g_test_add_func("/backoff/kills", test_kills_are_no_faults_but_are_counted_through_excuses);
    return g_test_run();
}
