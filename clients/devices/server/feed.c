/*
 * The picture is kept as horizontal bands, each a JPEG with the number of the frame that last
 * changed it. A viewer that has room is sent the bands that are newer than what it has, so a slow
 * one skips frames at no cost to the rest, a new one gets all, and a still picture sends nothing.
 *
 * A message is the width and the height, then for each band its top row, its length and its bytes.
 * Each number is 32 bits, big-endian.
 */
#define G_LOG_DOMAIN "roda-devices"

#include "clients/devices/server/feed.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include <jpeglib.h>

#include "protocol/bus/interfaces.h"

enum {
    BAND_ROWS = 64,
    QUALITY = 85,
    MAX_UNANSWERED = 2,
    /* A little under a 30th of a second, so that video at that rate loses nothing. */
    MIN_INTERVAL_MS = 25,
    RETRY_MS = 200,
};

typedef struct {
    guint64 frame;
    GBytes *jpeg;
} Band;

typedef struct {
    Connection *connection;
    guint64 frame;
} Viewer;

struct Feed {
    const Attachment *attachment;
    guint32 device_class;
    RodaProxy *source; /* only while there are viewers */
    bool is_asking;
    guint rest;

    GArray *viewers;
    guint32 width, height;
    GArray *bands; /* empty until there is a picture */
    guint64 frame;
    guint encoded, sent; /* since it was last idle */
};

static void band_clear(void *band)
{
    g_clear_pointer(&((Band *)band)->jpeg, g_bytes_unref);
}

static GBytes *encode(const guint32 *pixels, guint32 width, guint32 rows)
{
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    unsigned char *bytes = NULL;
    unsigned long length = 0;
    jpeg.err = jpeg_std_error(&errors);
    jpeg_create_compress(&jpeg);
    jpeg_mem_dest(&jpeg, &bytes, &length);
    jpeg.image_width = width;
    jpeg.image_height = rows;
    jpeg.input_components = sizeof *pixels;
    jpeg.in_color_space = G_BYTE_ORDER == G_LITTLE_ENDIAN ? JCS_EXT_BGRX : JCS_EXT_XRGB;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, QUALITY, TRUE);
    jpeg_start_compress(&jpeg, TRUE);
    for (guint32 row = 0; row < rows; row++)
        jpeg_write_scanlines(&jpeg, &(JSAMPROW){(JSAMPLE *)(pixels + (size_t)row * width)}, 1);
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    return g_bytes_new_with_free_func(bytes, length, free, bytes);
}

static bool take_picture(Feed *feed, GVariant *results)
{
    gint32 fd;
    guint32 width, height, top, bottom;
    g_variant_get(results, "(huuuu)", &fd, &width, &height, &top, &bottom);
    size_t length = sizeof(guint32) * width * height;
    guint32 *pixels = mmap(NULL, length, PROT_READ, MAP_SHARED, fd, 0);
    if (pixels == MAP_FAILED)
        return false;
    if (width != feed->width || height != feed->height)
        g_array_set_size(feed->bands, 0);
    g_array_set_size(feed->bands, (height + BAND_ROWS - 1) / BAND_ROWS);
    feed->width = width;
    feed->height = height;
    feed->frame++;
    feed->encoded++;
    for (guint32 row = 0; row < height; row += BAND_ROWS) {
        Band *band = &g_array_index(feed->bands, Band, row / BAND_ROWS);
        if (band->jpeg && (row >= bottom || row + BAND_ROWS <= top))
            continue;
        g_autoptr(GBytes) jpeg =
            encode(pixels + (size_t)row * width, width, MIN(BAND_ROWS, height - row));
        if (band->jpeg && g_bytes_equal(band->jpeg, jpeg))
            continue;
        band_clear(band);
        *band = (Band){feed->frame, g_steal_pointer(&jpeg)};
    }
    munmap(pixels, length);
    return true;
}

static void append_number(GByteArray *message, guint32 number)
{
    number = GUINT32_TO_BE(number);
    g_byte_array_append(message, (guint8 *)&number, sizeof number);
}

static void send_news(Feed *feed, Viewer *viewer)
{
    g_autoptr(GByteArray) message = g_byte_array_new();
    append_number(message, feed->width);
    append_number(message, feed->height);
    guint empty = message->len;
    for (guint i = 0; i < feed->bands->len; i++) {
        const Band *band = &g_array_index(feed->bands, Band, i);
        if (band->frame <= viewer->frame)
            continue;
        append_number(message, i * BAND_ROWS);
        append_number(message, g_bytes_get_size(band->jpeg));
        g_byte_array_append(message, g_bytes_get_data(band->jpeg, NULL),
                            g_bytes_get_size(band->jpeg));
    }
    viewer->frame = feed->frame;
    if (message->len == empty)
        return;
    connection_send(viewer->connection, MESSAGE_PICTURE, message->data, message->len);
    feed->sent++;
}

static void on_rested(void *data)
{
    ((Feed *)data)->rest = 0;
    feed_serve(data);
}

static void on_captured(void *data, GVariant *results, const GError *error)
{
    Feed *feed = data;
    feed->is_asking = false;
    feed->rest = g_timeout_add_once(results ? MIN_INTERVAL_MS : RETRY_MS, on_rested, feed);
    if (!results || !take_picture(feed, results))
        g_array_set_size(feed->bands, 0);
    feed_serve(feed);
}

static bool has_room(const Viewer *viewer)
{
    return connection_count_unanswered(viewer->connection, MESSAGE_PICTURE) < MAX_UNANSWERED;
}

void feed_serve(Feed *feed)
{
    bool is_wanted = false;
    for (guint i = 0; i < feed->viewers->len; i++) {
        Viewer *viewer = &g_array_index(feed->viewers, Viewer, i);
        if (has_room(viewer) && feed->bands->len && viewer->frame < feed->frame)
            send_news(feed, viewer);
        is_wanted |= has_room(viewer);
    }
    if (!is_wanted || feed->is_asking || feed->rest)
        return;
    feed->is_asking = true;
    roda_proxy_call(feed->source, "Capture",
                    g_variant_new("(ub)", feed->device_class, !feed->bands->len), RODA_NO_TIMEOUT,
                    on_captured, feed);
}

void feed_add(Feed *feed, Connection *connection)
{
    if (!feed->source)
        feed->source = attachment_proxy(feed->attachment, &roda_devices1, NULL, NULL);
    g_array_append_vals(feed->viewers, &(Viewer){connection}, 1);
    feed_serve(feed);
}

static void go_idle(Feed *feed)
{
    if (feed->source)
        g_debug("%u pictures encoded, %u sent", feed->encoded, feed->sent);
    g_clear_pointer(&feed->source, roda_proxy_free);
    g_clear_handle_id(&feed->rest, g_source_remove);
    g_array_set_size(feed->bands, 0);
    feed->is_asking = false;
    feed->encoded = feed->sent = 0;
}

void feed_remove(Feed *feed, const Connection *connection)
{
    for (guint i = feed->viewers->len; i > 0; i--)
        if (g_array_index(feed->viewers, Viewer, i - 1).connection == connection)
            g_array_remove_index(feed->viewers, i - 1);
    if (!feed->viewers->len)
        go_idle(feed);
}

Feed *feed_new(const Attachment *attachment, guint32 device_class)
{
    Feed *feed = g_new(Feed, 1);
    *feed = (Feed){attachment, device_class, .viewers = g_array_new(FALSE, FALSE, sizeof(Viewer)),
                   .bands = g_array_new(FALSE, TRUE, sizeof(Band))};
    g_array_set_clear_func(feed->bands, band_clear);
    return feed;
}

void feed_free(Feed *feed)
{
    go_idle(feed);
    g_array_unref(feed->viewers);
    g_array_unref(feed->bands);
    g_free(feed);
}
