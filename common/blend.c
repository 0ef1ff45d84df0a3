#include "common/blend.h"

#include <stdbool.h>
#include <stddef.h>

#ifdef __x86_64__

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

enum {
    LANES = 8,
    FULL = 255,
};

typedef struct {
    uint32_t *pixels;
    ptrdiff_t stride; /* in pixels */
    bool opaque;      /* its alpha bytes mean nothing */
} Rows;

/* Each 16-bit product divided by 255, to the nearest. */
static inline AVX2 __m256i multiply(__m256i channels, __m256i factors)
{
    __m256i product = _mm256_mullo_epi16(channels, factors);
    return _mm256_mulhi_epu16(_mm256_add_epi16(product, _mm256_set1_epi16(0x80)),
                              _mm256_set1_epi16(0x101));
}

/* `factors` has each pixel's in both of its halves. */
static inline AVX2 __m256i scale(__m256i pixels, __m256i factors)
{
    __m256i even = multiply(_mm256_and_si256(pixels, _mm256_set1_epi16(0xff)), factors);
    __m256i odd = multiply(_mm256_srli_epi16(pixels, 8), factors);
    return _mm256_or_si256(even, _mm256_slli_epi16(odd, 8));
}

static inline AVX2 __m256i over(__m256i source, __m256i target)
{
    const __m256i alphas = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(3, -1, 3, -1, 7, -1, 7, -1, 11, -1, 11, -1, 15, -1, 15, -1));
    __m256i rest = _mm256_xor_si256(_mm256_shuffle_epi8(source, alphas), _mm256_set1_epi16(FULL));
    return _mm256_adds_epu8(source, scale(target, rest));
}

static inline AVX2 __m256i prepare(__m256i source, __m256i forced_alpha, int opacity)
{
    source = _mm256_or_si256(source, forced_alpha);
    return opacity == FULL ? source : scale(source, _mm256_set1_epi16((short)opacity));
}

static AVX2 void blend_rows(Rows target, Rows source, int width, int height, int opacity)
{
    const __m256i forced_alpha = _mm256_slli_epi32(_mm256_set1_epi32(source.opaque ? FULL : 0), 24);
    const __m256i tail = _mm256_cmpgt_epi32(_mm256_set1_epi32(width % LANES),
                                            _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    for (int y = 0; y < height; y++) {
        const __m256i_u *from = (const __m256i_u *)(source.pixels + y * source.stride);
        __m256i_u *to = (__m256i_u *)(target.pixels + y * target.stride);
        for (int left = width / LANES; left > 0; left--, from++, to++) {
            __m256i pixels = prepare(_mm256_loadu_si256(from), forced_alpha, opacity);
            if (!_mm256_testz_si256(pixels, pixels))
                _mm256_storeu_si256(to, over(pixels, _mm256_loadu_si256(to)));
        }
        if (width % LANES) {
            __m256i pixels =
                prepare(_mm256_maskload_epi32((const int *)from, tail), forced_alpha, opacity);
            _mm256_maskstore_epi32((int *)to, tail,
                                   over(pixels, _mm256_maskload_epi32((const int *)to, tail)));
        }
    }
}

static bool is_argb(pixman_image_t *image)
{
    pixman_format_code_t format = pixman_image_get_format(image);
    return format == PIXMAN_a8r8g8b8 || format == PIXMAN_x8r8g8b8;
}

static Rows rows_from(pixman_image_t *image, int x, int y)
{
    ptrdiff_t stride = pixman_image_get_stride(image) / (int)sizeof(uint32_t);
    return (Rows){pixman_image_get_data(image) + y * stride + x, stride,
                  pixman_image_get_format(image) == PIXMAN_x8r8g8b8};
}

#endif

void roda_blend(pixman_image_t *target, pixman_box32_t box, pixman_image_t *source, int x, int y,
                int opacity)
{
    int width = box.x2 - box.x1, height = box.y2 - box.y1;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && is_argb(target) && is_argb(source)) {
        blend_rows(rows_from(target, box.x1, box.y1), rows_from(source, x, y), width, height,
                   opacity);
        return;
    }
#endif
    pixman_color_t fade = {.alpha = opacity * 0x101};
    pixman_image_t *mask = fade.alpha < UINT16_MAX ? pixman_image_create_solid_fill(&fade) : NULL;
    pixman_image_composite32(PIXMAN_OP_OVER, source, mask, target, x, y, 0, 0, box.x1, box.y1,
                             width, height);
    if (mask)
        pixman_image_unref(mask);
}
