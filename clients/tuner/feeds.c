#include "clients/tuner/feeds.h"

#include <errno.h>
#include <glib-unix.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    MAX_FEEDS = 8,
    MAX_BACKLOG = 8 << 20,
    PAGE_PACKETS = 64,
    MAX_PAGES = (16 << 20) / (PAGE_PACKETS * PACKET_SIZE),
    HISTORY = 2 * G_USEC_PER_SEC,
};

typedef struct {
    int count;
    gint64 moments[PAGE_PACKETS];
    guint8 packets[PAGE_PACKETS][PACKET_SIZE];
} Page;

typedef struct {
    Feeds *feeds;
    int fd;
    GByteArray *backlog;
    size_t sent; /* of the backlog */
    guint awaiting_room;
    bool wants[PID_COUNT];
} Feed;

struct Feeds {
    GPtrArray *list;
    GQueue pages;
    gint64 latest;
};

static void feed_free(void *data)
{
    Feed *feed = data;
    g_clear_handle_id(&feed->awaiting_room, g_source_remove);
    close(feed->fd);
    g_byte_array_unref(feed->backlog);
    g_free(feed);
}

Feeds *feeds_new(void)
{
    Feeds *feeds = g_new(Feeds, 1);
    *feeds = (Feeds){g_ptr_array_new_with_free_func(feed_free)};
    return feeds;
}

void feeds_free(Feeds *feeds)
{
    if (!feeds)
        return;
    g_ptr_array_unref(feeds->list);
    g_queue_clear_full(&feeds->pages, g_free);
    g_free(feeds);
}

static void offer(void *data, const guint8 *packet, gint64 moment)
{
    Feed *feed = data;
    if (feed->wants[packet_pid(packet)] && feed->backlog->len - feed->sent < MAX_BACKLOG)
        g_byte_array_append(feed->backlog, packet, PACKET_SIZE);
}

static gboolean on_room(int fd, GIOCondition condition, void *data);

/* It frees a feed whose reader has gone, which even an empty write finds out. */
static void flush(Feed *feed)
{
    if (feed->awaiting_room)
        return;
    ssize_t count =
        send(feed->fd, feed->backlog->len ? (char *)feed->backlog->data + feed->sent : "",
             feed->backlog->len - feed->sent, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        g_ptr_array_remove(feed->feeds->list, feed);
        return;
    }
    feed->sent += MAX(count, 0);
    if (feed->sent > feed->backlog->len / 2) {
        g_byte_array_remove_range(feed->backlog, 0, feed->sent);
        feed->sent = 0;
    }
    if (feed->backlog->len > 0)
        feed->awaiting_room = g_unix_fd_add(feed->fd, G_IO_OUT, on_room, feed);
}

static gboolean on_room(int fd, GIOCondition condition, void *data)
{
    Feed *feed = data;
    feed->awaiting_room = 0;
    flush(feed);
    return G_SOURCE_REMOVE;
}

void feeds_flush(Feeds *feeds)
{
    for (guint i = feeds->list->len; i-- > 0;)
        if (((Feed *)feeds->list->pdata[i])->backlog->len > 0)
            flush(feeds->list->pdata[i]);
}

void feeds_add(Feeds *feeds, int fd, const guint16 *pids, size_t count)
{
    for (guint i = feeds->list->len; i-- > 0;)
        flush(feeds->list->pdata[i]);
    if (feeds->list->len == MAX_FEEDS)
        g_ptr_array_remove_index(feeds->list, 0);
    Feed *feed = g_new(Feed, 1);
    *feed = (Feed){feeds, fd, g_byte_array_new()};
    for (size_t i = 0; i < count; i++)
        feed->wants[pids[i] % PID_COUNT] = true;
    g_ptr_array_add(feeds->list, feed);
    feeds_replay(feeds, offer, feed);
    flush(feed);
}

static Page *turn_page(Feeds *feeds)
{
    Page *page = NULL;
    for (Page *oldest; (oldest = g_queue_peek_head(&feeds->pages)) &&
                       (feeds->pages.length >= MAX_PAGES ||
                        feeds->latest - oldest->moments[PAGE_PACKETS - 1] > HISTORY);) {
        g_free(page);
        page = g_queue_pop_head(&feeds->pages);
    }
    if (!page)
        page = g_new(Page, 1);
    page->count = 0;
    g_queue_push_tail(&feeds->pages, page);
    return page;
}

void feeds_push(Feeds *feeds, const guint8 *packet, gint64 moment)
{
    feeds->latest = moment;
    Page *page = g_queue_peek_tail(&feeds->pages);
    if (!page || page->count == PAGE_PACKETS)
        page = turn_page(feeds);
    page->moments[page->count] = moment;
    memcpy(page->packets[page->count++], packet, PACKET_SIZE);
    for (guint i = 0; i < feeds->list->len; i++)
        offer(feeds->list->pdata[i], packet, moment);
}

void feeds_replay(const Feeds *feeds, void (*take)(void *data, const guint8 *packet, gint64 moment),
                  void *data)
{
    for (const GList *link = feeds->pages.head; link; link = link->next) {
        const Page *page = link->data;
        for (int i = 0; i < page->count; i++)
            if (feeds->latest - page->moments[i] <= HISTORY)
                take(data, page->packets[i], page->moments[i]);
    }
}
