/* What the kit tells a player to draw must come out of the compositor's `fit` unchanged. */
#include "players/kit/roda-player.h"

typedef struct {
    double across, down;
} Scale;

/* H.761 table 7-12. */
static Scale fit_scale(RodaSize picture, RodaSize box, RodaFit fit)
{
    Scale fill = {(double)box.width / picture.width, (double)box.height / picture.height};
    double inside = MIN(fill.across, fill.down);
    double even[] = {
        [RODA_FIT_HIDDEN] = 1,
        [RODA_FIT_MEET] = inside,
        [RODA_FIT_MEET_BEST] = MIN(inside, 1),
        [RODA_FIT_SLICE] = MAX(fill.across, fill.down),
    };
    return fit == RODA_FIT_FILL ? fill : (Scale){even[fit], even[fit]};
}

static RodaSize random_size(GRand *random, int most)
{
    return (RodaSize){g_rand_int_range(random, 1, most), g_rand_int_range(random, 1, most)};
}

static void test_fit_is_idempotent(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 100000; round++) {
        RodaSize natural = random_size(random, round % 3 ? 6000 : 60);
        RodaSize box = random_size(random, round % 7 ? 4000 : 40);
        RodaFit fit = round % (RODA_FIT_SLICE + 1);
        bool enlarge = g_rand_boolean(random);
        RodaPlacement place = roda_place(natural, box, fit, enlarge);
        Scale direct = fit_scale(natural, box, fit);
        Scale rest = fit_scale(place.frame, box, fit);

        g_assert_true(roda_size_check(place.frame.width, place.frame.height, NULL));
        g_assert_cmpfloat_with_epsilon(place.scaled.width * rest.across,
                                       natural.width * direct.across, 1);
        g_assert_cmpfloat_with_epsilon(place.scaled.height * rest.down,
                                       natural.height * direct.down, 1);
        g_assert_cmpfloat(MIN(rest.across, rest.down), >=, 1);
        if (!enlarge)
            g_assert_true(place.scaled.width <= natural.width &&
                          place.scaled.height <= natural.height);
    }
}

static void test_an_unknown_box_bounds_the_frame(void)
{
    RodaSize small = roda_place((RodaSize){64, 48}, (RodaSize){0}, RODA_FIT_FILL, true).frame;
    RodaSize large = roda_place((RodaSize){8000, 4000}, (RodaSize){0}, RODA_FIT_FILL, false).frame;
    g_assert_true(small.width == 64 && small.height == 48);
    g_assert_true(large.width == 1920 && large.height == 960);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/placement/idempotent", test_fit_is_idempotent);
    g_test_add_func("/placement/unknown-box", test_an_unknown_box_bounds_the_frame);
    return g_test_run();
}
