#include "compositor-glue/x11/window.h"

#include <sys/mman.h>
#include <unistd.h>
#include <xcb/shm.h>

#include "compositor-glue/base/priorities.h"
#include "compositor-glue/paint/frame-composer.h"
#include "compositor-glue/x11/input.h"

#define WINDOW_CLASS "roda\0" WINDOW_TITLE

enum {
    ERROR_EVENT = 0,
    DEPTH = 24,
    MAX_COPIES = 16, /* for one frame; beyond that, the box around them is copied */
};

typedef struct {
    xcb_shm_seg_t segment;
    pixman_image_t *image; /* NULL if there is no buffer */
    Size size;
    FrameComposer *composer;
} Buffer;

struct X11Window {
    GSource source;
    Size screen, size;
    const BackendEvents *events;
    void *data;
    xcb_connection_t *connection;
    xcb_generic_event_t *next_event;
    xcb_window_t id;
    xcb_gcontext_t context;
    xcb_atom_t protocols, close_request;
    guint8 copied_event;
    X11Input *input;
    Buffer buffer;
    int copies;  /* that the server has yet to finish, during which the buffer is its own */
    bool behind; /* a frame came meanwhile */
};

static size_t byte_count(Size size)
{
    return (size_t)size.width * size.height * sizeof(guint32);
}

static void drop_buffer(X11Window *self)
{
    Buffer *buffer = &self->buffer;
    if (!buffer->image)
        return;
    xcb_shm_detach(self->connection, buffer->segment);
    munmap(pixman_image_get_data(buffer->image), byte_count(buffer->size));
    pixman_image_unref(buffer->image);
    frame_composer_free(buffer->composer);
    *buffer = (Buffer){0};
}

static bool make_buffer(X11Window *self)
{
    Size size = self->size;
    drop_buffer(self);
    int file = MAX(size.width, size.height) > MAX_SIDE ? -1 : memfd_create("window", MFD_CLOEXEC);
    if (file < 0)
        return false;
    void *pixels = ftruncate(file, (off_t)byte_count(size)) == 0
                       ? mmap(NULL, byte_count(size), PROT_READ | PROT_WRITE,
                              MAP_SHARED | MAP_POPULATE, file, 0)
                       : MAP_FAILED;
    if (pixels == MAP_FAILED) {
        close(file);
        return false;
    }
    self->buffer = (Buffer){xcb_generate_id(self->connection),
                            pixman_image_create_bits_no_clear(PIXMAN_x8r8g8b8, size.width,
                                                              size.height, pixels, size.width * 4),
                            size};
    /* xcb closes the file. */
    g_autofree xcb_generic_error_t *refusal = xcb_request_check(
        self->connection,
        xcb_shm_attach_fd_checked(self->connection, self->buffer.segment, file, true));
    if (refusal || xcb_connection_has_error(self->connection))
        drop_buffer(self);
    return self->buffer.image;
}

static void copy_to_window(X11Window *self, const Region *region)
{
    Size size = self->buffer.size;
    int count;
    const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
    if (count > MAX_COPIES) {
        boxes = &region->extents;
        count = 1;
    }
    for (const pixman_box32_t *box = boxes; box < boxes + count; box++)
        xcb_shm_put_image(self->connection, self->id, self->context, size.width, size.height,
                          box->x1, box->y1, box->x2 - box->x1, box->y2 - box->y1, (gint16)box->x1,
                          (gint16)box->y1, DEPTH, XCB_IMAGE_FORMAT_Z_PIXMAP,
                          box == boxes + count - 1, self->buffer.segment, 0);
    self->copies += count > 0;
    xcb_flush(self->connection);
}

static bool fits(const X11Window *self)
{
    return self->buffer.size.width == self->size.width &&
           self->buffer.size.height == self->size.height;
}

bool x11_window_paint(X11Window *self, Graphics *graphics, const Layer *root, gint64 now)
{
    self->behind = self->copies > 0;
    if (self->behind || g_source_is_destroyed(&self->source) || (!fits(self) && !make_buffer(self)))
        return false;
    Buffer *buffer = &self->buffer;
    if (!buffer->composer)
        buffer->composer = frame_composer_new(self->screen, buffer->size);
    g_auto(Region) damage = frame_composer_advance(buffer->composer, root, now);
    frame_composer_paint(buffer->composer,
                         &(RenderTarget){graphics, buffer->size, NULL, buffer->image}, &damage);
    copy_to_window(self, &damage);
    return !region_is_empty(&damage);
}

static void handle_expose(X11Window *self, const xcb_expose_event_t *event)
{
    g_auto(Region) area = region_of_rect(rect_at(event->x, event->y, event->width, event->height));
    g_auto(Region) painted = region_within(&area, rect_of_size(self->buffer.size));
    if (self->buffer.composer && fits(self))
        copy_to_window(self, &painted);
}

/* Returns whether the window stays open. */
static bool handle_event(X11Window *self, const xcb_generic_event_t *event)
{
    int type = event->response_type & ~0x80;
    if (type == self->copied_event) {
        self->copies = MAX(self->copies - 1, 0);
        if (!self->copies && self->behind)
            self->events->exposed(self->data);
    } else if (type == XCB_EXPOSE) {
        handle_expose(self, (const xcb_expose_event_t *)event);
    } else if (type == XCB_CONFIGURE_NOTIFY) {
        const xcb_configure_notify_event_t *change = (const xcb_configure_notify_event_t *)event;
        self->size = (Size){MAX(change->width, 1), MAX(change->height, 1)};
        if (!fits(self))
            self->events->exposed(self->data);
    } else if (type == XCB_CLIENT_MESSAGE) {
        const xcb_client_message_event_t *message = (const xcb_client_message_event_t *)event;
        return message->type != self->protocols || message->data.data32[0] != self->close_request;
    } else if (type == ERROR_EVENT) {
        /* A copy that has failed never completes. */
        self->copies = 0;
        if (self->behind)
            self->events->exposed(self->data);
    } else {
        x11_input_handle(self->input, event, self->size);
    }
    return type != XCB_DESTROY_NOTIFY;
}

/* Waiting for a reply may have read events, which the socket then no longer announces. */
static gboolean prepare(GSource *source, int *timeout)
{
    X11Window *self = (X11Window *)source;
    if (!self->next_event)
        self->next_event = xcb_poll_for_queued_event(self->connection);
    *timeout = -1;
    return self->next_event != NULL;
}

static gboolean dispatch(GSource *source, GSourceFunc callback, void *data)
{
    X11Window *self = (X11Window *)source;
    bool is_open = true;
    while (is_open &&
           (self->next_event || (self->next_event = xcb_poll_for_event(self->connection)))) {
        g_autofree xcb_generic_event_t *event = g_steal_pointer(&self->next_event);
        is_open = handle_event(self, event);
    }
    if (is_open && !xcb_connection_has_error(self->connection))
        return G_SOURCE_CONTINUE;
    xcb_destroy_window(self->connection, self->id);
    xcb_flush(self->connection);
    self->events->closed(self->data);
    return G_SOURCE_REMOVE;
}

static bool takes_xrgb(const xcb_setup_t *setup, const xcb_screen_t *screen)
{
    bool has_format = false, has_visual = false;
    for (xcb_format_iterator_t each = xcb_setup_pixmap_formats_iterator(setup); each.rem;
         xcb_format_next(&each))
        has_format |= each.data->depth == DEPTH && each.data->bits_per_pixel == 32;
    for (xcb_depth_iterator_t depth = xcb_screen_allowed_depths_iterator(screen); depth.rem;
         xcb_depth_next(&depth))
        for (xcb_visualtype_iterator_t each = xcb_depth_visuals_iterator(depth.data); each.rem;
             xcb_visualtype_next(&each))
            has_visual |=
                each.data->visual_id == screen->root_visual && each.data->red_mask == 0xff0000;
    return screen->root_depth == DEPTH && has_format && has_visual;
}

static const xcb_screen_t *suitable_screen(xcb_connection_t *connection, int number)
{
    if (xcb_connection_has_error(connection))
        return NULL;
    g_autofree xcb_query_extension_reply_t *gpu = xcb_query_extension_reply(
        connection, xcb_query_extension(connection, strlen("DRI3"), "DRI3"), NULL);
    const xcb_query_extension_reply_t *sharing = xcb_get_extension_data(connection, &xcb_shm_id);
    xcb_screen_iterator_t screens = xcb_setup_roots_iterator(xcb_get_setup(connection));
    while (number-- > 0)
        xcb_screen_next(&screens);
    return gpu && !gpu->present && sharing && sharing->present &&
                   takes_xrgb(xcb_get_setup(connection), screens.data)
               ? screens.data
               : NULL;
}

static void set_properties(X11Window *self)
{
    enum {
        PROTOCOLS,
        CLOSE,
        NAME,
        TEXT,
        ATOM_COUNT
    };
    static const char *const names[] = {"WM_PROTOCOLS", "WM_DELETE_WINDOW", "_NET_WM_NAME",
                                        "UTF8_STRING"};
    xcb_intern_atom_cookie_t asked[ATOM_COUNT];
    xcb_atom_t atoms[ATOM_COUNT];
    for (int i = 0; i < ATOM_COUNT; i++)
        asked[i] = xcb_intern_atom(self->connection, false, strlen(names[i]), names[i]);
    for (int i = 0; i < ATOM_COUNT; i++) {
        g_autofree xcb_intern_atom_reply_t *reply =
            xcb_intern_atom_reply(self->connection, asked[i], NULL);
        atoms[i] = reply ? reply->atom : XCB_ATOM_NONE;
    }
    self->protocols = atoms[PROTOCOLS];
    self->close_request = atoms[CLOSE];
    xcb_change_property(self->connection, XCB_PROP_MODE_REPLACE, self->id, XCB_ATOM_WM_CLASS,
                        XCB_ATOM_STRING, 8, sizeof WINDOW_CLASS, WINDOW_CLASS);
    xcb_change_property(self->connection, XCB_PROP_MODE_REPLACE, self->id, atoms[PROTOCOLS],
                        XCB_ATOM_ATOM, 32, 1, &atoms[CLOSE]);
    xcb_change_property(self->connection, XCB_PROP_MODE_REPLACE, self->id, atoms[NAME], atoms[TEXT],
                        8, strlen(WINDOW_TITLE), WINDOW_TITLE);
    xcb_change_property(self->connection, XCB_PROP_MODE_REPLACE, self->id, XCB_ATOM_WM_NAME,
                        XCB_ATOM_STRING, 8, strlen(WINDOW_TITLE), WINDOW_TITLE);
}

static void show(X11Window *self, const xcb_screen_t *on)
{
    const guint32 attributes[] = {on->black_pixel, X11_INPUT_EVENTS | XCB_EVENT_MASK_EXPOSURE |
                                                       XCB_EVENT_MASK_STRUCTURE_NOTIFY};
    self->id = xcb_generate_id(self->connection);
    xcb_create_window(self->connection, DEPTH, self->id, on->root, 0, 0, self->size.width,
                      self->size.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT, on->root_visual,
                      XCB_CW_BACK_PIXEL | XCB_CW_EVENT_MASK, attributes);
    self->context = xcb_generate_id(self->connection);
    xcb_create_gc(self->connection, self->context, self->id, 0, NULL);
    set_properties(self);
    xcb_map_window(self->connection, self->id);
    xcb_flush(self->connection);
}

X11Window *x11_window_open(Size screen, const BackendEvents *events, void *data)
{
    static GSourceFuncs functions = {.prepare = prepare, .dispatch = dispatch};
    X11Window *self = (X11Window *)g_source_new(&functions, sizeof(X11Window));
    int number = 0;
    self->screen = self->size = screen;
    self->events = events;
    self->data = data;
    self->connection = xcb_connect(NULL, &number);
    const xcb_screen_t *on = suitable_screen(self->connection, number);
    if (!on || !make_buffer(self)) {
        x11_window_free(self);
        return NULL;
    }
    self->copied_event =
        xcb_get_extension_data(self->connection, &xcb_shm_id)->first_event + XCB_SHM_COMPLETION;
    self->input = x11_input_new(self->connection, screen, events, data);
    show(self, on);
    g_source_add_unix_fd(&self->source, xcb_get_file_descriptor(self->connection), G_IO_IN);
    g_source_set_priority(&self->source, PRIORITY_WAYLAND);
    g_source_attach(&self->source, NULL);
    return self;
}

void x11_window_free(X11Window *self)
{
    if (!self)
        return;
    g_source_destroy(&self->source);
    drop_buffer(self);
    x11_input_free(self->input);
    g_free(self->next_event);
    xcb_disconnect(self->connection);
    g_source_unref(&self->source);
}
