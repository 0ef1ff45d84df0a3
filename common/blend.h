/* Source-over blending. It is pixman's, but with AVX2 where there is any; pixman stops at SSE2. */
#pragma once

#include <pixman.h>

/*
 * Blends the source from (x, y) on over a box of the target, with an opacity of 0 to 255. The box
 * must lie within both images, which must be distinct and have no transform or clip.
 */
void roda_blend(pixman_image_t *target, pixman_box32_t box, pixman_image_t *source, int x, int y,
                int opacity);
