#include "clients/devices/server/frame-guard.h"

#include "clients/devices/server/rate-limit.h"
#include "clients/devices/wire.h"

enum {
    /* In the first byte of a frame (RFC 6455 5.2). */
    IS_FINAL = 0x80,
    IS_CONTROL = 0x08,
    /* Every frame that is not the end of a line: a ping, a pong or a fragment. */
    OTHERS_PER_SECOND = 2,
    OTHER_BURST = 100,
};

G_DECLARE_FINAL_TYPE(FrameGuard, frame_guard, FRAME, GUARD, SoupWebsocketExtension)

struct _FrameGuard {
    SoupWebsocketExtension parent;
    size_t gathered; /* of the message under way */
    RateLimit others;
};

G_DEFINE_FINAL_TYPE(FrameGuard, frame_guard, SOUP_TYPE_WEBSOCKET_EXTENSION)

static GBytes *judge_frame(SoupWebsocketExtension *extension, guint8 *header, GBytes *payload,
                           GError **error)
{
    FrameGuard *guard = FRAME_GUARD(extension);
    bool ends_line = (*header & (IS_FINAL | IS_CONTROL)) == IS_FINAL;
    if (!(*header & IS_CONTROL))
        guard->gathered += g_bytes_get_size(payload);
    if (guard->gathered > WIRE_MAX_LINE ||
        (!ends_line && !rate_limit_take(&guard->others, OTHERS_PER_SECOND, OTHER_BURST))) {
        g_set_error_literal(error, SOUP_WEBSOCKET_ERROR, SOUP_WEBSOCKET_CLOSE_TOO_BIG,
                            "it sends too much");
        g_bytes_unref(payload);
        return NULL;
    }
    if (ends_line)
        guard->gathered = 0;
    return payload;
}

static void frame_guard_class_init(FrameGuardClass *class)
{
    SOUP_WEBSOCKET_EXTENSION_CLASS(class)->name = "roda-frame-guard";
    SOUP_WEBSOCKET_EXTENSION_CLASS(class)->process_incoming_message = judge_frame;
}

static void frame_guard_init(FrameGuard *guard)
{
}

SoupWebsocketExtension *frame_guard_new(void)
{
    return g_object_new(frame_guard_get_type(), NULL);
}
