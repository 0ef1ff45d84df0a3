/* Buffers to paint on: plain memory for the pixman renderer, the allocator's for a GPU. */
#include "compositor-glue/wlroots/render-target.h"

#include <drm_fourcc.h>
#include <wlr/render/allocator.h>
#include <wlr/render/drm_format_set.h>
#include <wlr/render/pixman.h>
#include <wlr/types/wlr_buffer.h>

typedef struct {
    struct wlr_buffer base;
    guint32 format;
    guint32 *pixels;
} MemoryBuffer;

Graphics *graphics_new(struct wlr_renderer *renderer, struct wlr_allocator *allocator)
{
    bool generic =
        !wlr_renderer_is_pixman(renderer) || g_strcmp0(g_getenv("RODA_RENDERER"), "generic") == 0;
    Graphics *graphics = g_new(Graphics, 1);
    *graphics = (Graphics){generic, renderer, allocator};
    return graphics;
}

Graphics *graphics_new_software(void)
{
    return graphics_new(wlr_pixman_renderer_create(), NULL);
}

void graphics_free(Graphics *graphics)
{
    if (!graphics)
        return;
    wlr_allocator_destroy(graphics->allocator);
    wlr_renderer_destroy(graphics->renderer);
    g_free(graphics);
}

static void memory_destroy(struct wlr_buffer *buffer)
{
    g_free(((MemoryBuffer *)buffer)->pixels);
    g_free(buffer);
}

static bool memory_begin_access(struct wlr_buffer *buffer, uint32_t flags, void **data,
                                uint32_t *format, size_t *stride)
{
    *data = ((MemoryBuffer *)buffer)->pixels;
    *format = ((MemoryBuffer *)buffer)->format;
    *stride = buffer->width * sizeof(guint32);
    return true;
}

static void memory_end_access(struct wlr_buffer *buffer)
{
}

static struct wlr_buffer *allocate_memory(Size size, guint32 format)
{
    static const struct wlr_buffer_impl functions = {
        .destroy = memory_destroy,
        .begin_data_ptr_access = memory_begin_access,
        .end_data_ptr_access = memory_end_access,
    };
    guint32 *pixels = g_try_new0(guint32, (size_t)size.width * size.height);
    if (!pixels)
        return NULL;
    MemoryBuffer *buffer = g_new0(MemoryBuffer, 1);
    wlr_buffer_init(&buffer->base, &functions, size.width, size.height);
    buffer->format = format;
    buffer->pixels = pixels;
    return &buffer->base;
}

/* The implicit modifier leaves the layout to the driver, which can always draw on its own. */
static struct wlr_buffer *allocate_on_gpu(struct wlr_allocator *allocator, Size size,
                                          guint32 format)
{
    struct wlr_drm_format_set formats = {0};
    struct wlr_buffer *buffer =
        wlr_drm_format_set_add(&formats, format, DRM_FORMAT_MOD_INVALID)
            ? wlr_allocator_create_buffer(allocator, size.width, size.height,
                                          wlr_drm_format_set_get(&formats, format))
            : NULL;
    wlr_drm_format_set_finish(&formats);
    return buffer;
}

RenderTarget *render_target_new(Graphics *graphics, Size size, bool has_alpha)
{
    guint32 format = has_alpha ? DRM_FORMAT_ARGB8888 : DRM_FORMAT_XRGB8888;
    struct wlr_buffer *buffer = wlr_renderer_is_pixman(graphics->renderer)
                                    ? allocate_memory(size, format)
                                    : allocate_on_gpu(graphics->allocator, size, format);
    if (!buffer)
        return NULL;
    RenderTarget *target = render_target_wrap(graphics, buffer);
    wlr_buffer_drop(buffer);
    return target;
}

/* Buffers that the compositor allocates stay mapped, so the image outlasts the access. */
static pixman_image_t *image_of(struct wlr_buffer *buffer)
{
    void *data;
    guint32 format;
    size_t stride;
    if (!wlr_buffer_begin_data_ptr_access(
            buffer, WLR_BUFFER_DATA_PTR_ACCESS_READ | WLR_BUFFER_DATA_PTR_ACCESS_WRITE, &data,
            &format, &stride))
        return NULL;
    wlr_buffer_end_data_ptr_access(buffer);
    return pixman_image_create_bits_no_clear(format == DRM_FORMAT_ARGB8888 ? PIXMAN_a8r8g8b8
                                                                           : PIXMAN_x8r8g8b8,
                                             buffer->width, buffer->height, data, (int)stride);
}

RenderTarget *render_target_wrap(Graphics *graphics, struct wlr_buffer *buffer)
{
    pixman_image_t *image = NULL;
    if (!graphics->is_generic) {
        image = image_of(buffer);
        if (!image)
            return NULL;
    }
    RenderTarget *target = g_new(RenderTarget, 1);
    *target =
        (RenderTarget){graphics, {buffer->width, buffer->height}, wlr_buffer_lock(buffer), image};
    return target;
}

void render_target_free(RenderTarget *target)
{
    if (!target)
        return;
    g_clear_pointer(&target->image, pixman_image_unref);
    wlr_buffer_unlock(target->buffer);
    g_free(target);
}
