/* Whichever code does the blending on this processor, the pixels are those that pixman gives. */
#include <glib.h>

#include "common/blend.h"

enum {
    WIDTH = 45,
    HEIGHT = 5,
    ROUNDS = 2000,
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC(pixman_image_t, pixman_image_unref)

/* Runs of clear pixels too, which are skipped. */
static pixman_image_t *random_image(guint32 seed, pixman_format_code_t format)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    pixman_image_t *image = pixman_image_create_bits(format, WIDTH, HEIGHT, NULL, 0);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        pixman_image_get_data(image)[i] = (i / 20 + seed) % 4 ? g_rand_int(random) : 0;
    return image;
}

static void test_same_as_pixman(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (guint32 round = 0; round < ROUNDS; round++) {
        g_autoptr(pixman_image_t) source =
            random_image(round, round % 3 ? PIXMAN_a8r8g8b8 : PIXMAN_x8r8g8b8);
        g_autoptr(pixman_image_t) target = random_image(round + 1, PIXMAN_a8r8g8b8);
        g_autoptr(pixman_image_t) expected = random_image(round + 1, PIXMAN_a8r8g8b8);
        int width = g_rand_int_range(random, 1, WIDTH + 1);
        int from = g_rand_int_range(random, 0, WIDTH - width + 1);
        int to = g_rand_int_range(random, 0, WIDTH - width + 1);
        int opacity = round % 2 ? 255 : g_rand_int_range(random, 0, 255);
        g_autoptr(pixman_image_t) mask =
            pixman_image_create_solid_fill(&(pixman_color_t){.alpha = opacity * 0x101});

        roda_blend(target, (pixman_box32_t){to, 1, to + width, 4}, source, from, 2, opacity);
        pixman_image_composite32(PIXMAN_OP_OVER, source, mask, expected, from, 2, 0, 0, to, 1,
                                 width, 3);
        g_assert_cmpmem(pixman_image_get_data(target), WIDTH * HEIGHT * 4,
                        pixman_image_get_data(expected), WIDTH * HEIGHT * 4);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/blend/same-as-pixman", test_same_as_pixman);
    return g_test_run();
}
