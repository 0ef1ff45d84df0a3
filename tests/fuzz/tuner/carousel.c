/* Download messages, modules, decompression and directories. */
#include "tests/fuzz/harness.h"
#include "tests/fuzz/tuner/feed.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(Warnings) warnings = quiet_warnings_new();
    g_autoptr(Decoder) decoder = decoder_new(&deaf_listener, NULL, warnings);
    for (Reader input = {data, size}; feed_section(decoder, &input);)
        continue;

    const GPtrArray *carousels = carousels_list(decoder->carousels);
    for (guint i = 0; i < carousels->len; i++) {
        Carousel *carousel = carousels->pdata[i];
        guint64 received, total;
        carousels_progress(decoder->carousels, carousel, &received, &total);
        g_assert_true(carousel->is_current ? received == total : received < total);
        if (carousel->tree)
            check_tree(carousel->tree);
        g_autoptr(FileTree) salvaged = carousels_partial_tree(decoder->carousels, carousel);
        check_tree(salvaged);
    }
    return 0;
}
