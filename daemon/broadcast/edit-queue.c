#include "daemon/broadcast/edit-queue.h"

#include <string.h>

#include "common/report.h"
#include "protocol/time-value.h"

enum {
    MAX_ORDERS = 1000,
    MAX_ORDER_BYTES = 16 << 20, /* of them all */
    REMEMBERED_ORDERS = 256,
    MAX_EARLY_STARTS = 16,
    EARLY_START_LIFETIME = 60 * G_USEC_PER_SEC,
};

/* One editing command. */
typedef struct {
    Director *owner; /* NULL once that has gone, with this still under way */
    GStrv words;     /* its name, then its arguments */
    size_t size;
    NptCue *cue;
    gint64 expiry; /* of an early start */
} Order;

struct Director {
    const ChannelRights *rights;
    TimeBases *time_bases;
    Applications *applications;
    bool has_begun;
    bool is_settled; /* the applications are as they should be */
    GQueue calls;    /* of SetApplications, which wait for that */

    GQueue timed, due;
    GQueue parked; /* they name a document that may be the one that is still arriving */
    GQueue early;  /* starts that were refused, since the viewer had missed their addDocument */
    Order *under_way;
    guint count;
    size_t size;
    bool has_had_commands;

    GQueue recent, repeats; /* of digests */
    guint idle;
    void (*progressed)(void *data);
    void *data;
};

static void order_free(void *data)
{
    Order *order = data;
    if (order->owner) {
        order->owner->count--;
        order->owner->size -= order->size;
    }
    npt_cue_free(order->cue);
    g_strfreev(order->words);
    g_free(order);
}

static gboolean on_idle(void *data);

/* A step ends inside a presentation's callback, where the next must not run. */
static void go_on_soon(void *data)
{
    Director *director = data;
    if (!director->idle)
        director->idle = g_idle_add_full(G_PRIORITY_HIGH, on_idle, director, NULL);
}

static bool is_command(const Order *order, const char *name)
{
    return g_str_equal(order->words[0], name);
}

/* NULL unless it starts or ends one. */
static const char *document_of(const Order *order)
{
    bool names_one = is_command(order, "startDocument") || is_command(order, "stopDocument") ||
                     is_command(order, "removeDocument");
    return names_one && order->words[1] ? order->words[2] : NULL;
}

static void forget_early_start(Director *director, const char *document)
{
    for (GList *each = director->early.head; each; each = each->next) {
        if (g_strcmp0(document_of(each->data), document) == 0) {
            order_free(each->data);
            g_queue_delete_link(&director->early, each);
            return;
        }
    }
}

/* A tuner takes its next copy for a repeat, so it is kept until a document is added. */
static void keep_early_start(Director *director, Order *order)
{
    if (!order->expiry)
        order->expiry = g_get_monotonic_time() + EARLY_START_LIFETIME;
    g_queue_push_tail(&director->early, order);
    if (director->early.length > MAX_EARLY_STARTS)
        order_free(g_queue_pop_head(&director->early));
}

static void follow_early_starts(Director *director, const Order *done)
{
    if (is_command(done, "closeBase") || is_command(done, "deactivateBase"))
        g_queue_clear_full(&director->early, order_free);
    while (is_command(done, "addDocument") && director->early.length) {
        Order *start = g_queue_pop_tail(&director->early);
        if (g_get_monotonic_time() < start->expiry)
            g_queue_push_head(&director->due, start);
        else
            order_free(start);
    }
}

static void on_done(void *data, const GError *error)
{
    Order *order = data;
    Director *director = order->owner;
    if (!director) {
        order_free(order);
        return;
    }
    director->under_way = NULL;
    go_on_soon(director);
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NOT_FOUND) &&
        applications_are_arriving(director->applications)) {
        g_queue_push_tail(&director->parked, order);
        return;
    }
    if (error)
        roda_print_warning("the broadcast's %s is refused: %s", order->words[0], error->message);
    forget_early_start(director, document_of(order));
    if (!error)
        follow_early_starts(director, order);
    if (g_error_matches(error, RODA_ERROR, RODA_ERROR_NOT_FOUND) &&
        is_command(order, "startDocument") && document_of(order))
        keep_early_start(director, order);
    else
        order_free(order);
}

static void settle(Director *director)
{
    director->is_settled = true;
    for (RodaCall *call; (call = g_queue_pop_head(&director->calls));)
        roda_call_return(call, NULL);
    for (Order *order; (order = g_queue_pop_tail(&director->parked));)
        g_queue_push_head(&director->due, order);
}

static void go_on(Director *director)
{
    if (director->has_begun && !director->is_settled && applications_step(director->applications))
        settle(director);
    while (director->has_begun && director->is_settled && !director->under_way &&
           director->due.length) {
        Order *order = director->under_way = g_queue_pop_head(&director->due);
        bases_edit(director->rights->bases, &director->rights->origin, order->words[0],
                   (const char *const *)order->words + 1, on_done, order);
    }
    director->progressed(director->data);
}

static gboolean on_idle(void *data)
{
    ((Director *)data)->idle = 0;
    go_on(data);
    return G_SOURCE_REMOVE;
}

Director *director_new(const ChannelRights *rights, TimeBases *time_bases,
                       void (*progressed)(void *data), void *data)
{
    Director *director = g_new(Director, 1);
    *director = (Director){rights,
                           time_bases,
                           applications_new(rights, go_on_soon, director),
                           .is_settled = true,
                           .progressed = progressed,
                           .data = data};
    return director;
}

void director_free(Director *director)
{
    if (!director)
        return;
    if (director->under_way)
        director->under_way->owner = NULL;
    for (RodaCall *call; (call = g_queue_pop_head(&director->calls));)
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "the channel has been left");
    g_clear_handle_id(&director->idle, g_source_remove);
    g_queue_clear_full(&director->timed, order_free);
    g_queue_clear_full(&director->due, order_free);
    g_queue_clear_full(&director->parked, order_free);
    g_queue_clear_full(&director->early, order_free);
    g_queue_clear_full(&director->recent, g_free);
    g_queue_clear_full(&director->repeats, g_free);
    applications_free(director->applications);
    g_free(director);
}

void director_begin(Director *director)
{
    director->has_begun = true;
    go_on_soon(director);
}

void director_set_applications(Director *director, RodaCall *call, GVariant *arguments)
{
    g_autoptr(GVariant) list = g_variant_get_child_value(arguments, 0);
    g_autoptr(GError) error = NULL;
    if (director->calls.length >= MAX_ORDERS) {
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "%d calls are waiting already", MAX_ORDERS);
    } else if (!applications_set(director->applications, list, &error)) {
        roda_call_fail_with(call, error);
    } else {
        g_queue_push_tail(&director->calls, call);
        director->is_settled = false;
        go_on(director);
    }
}

static void on_reached(void *data, gint64 npt)
{
    Order *order = data;
    order->cue = NULL;
    g_queue_remove(&order->owner->timed, order);
    g_queue_push_tail(&order->owner->due, order);
    go_on(order->owner);
}

/* Each tuner has a folder of its own, so of a path only the file's name counts. */
static char *digest_of(const Director *director, char **words, gint64 npt)
{
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(digest, (const guchar *)&npt, sizeof npt);
    for (; *words; words++) {
        const char *word =
            g_str_has_prefix(*words, director->rights->folder) ? strrchr(*words, '/') : *words;
        g_checksum_update(digest, (const guchar *)word, (gssize)strlen(word) + 1);
    }
    return g_strdup(g_checksum_get_string(digest));
}

static bool is_repeat(Director *director, char **words, gint64 npt, bool is_fresh)
{
    char *digest = digest_of(director, words, npt);
    g_queue_push_tail(&director->recent, digest);
    if (director->recent.length > REMEMBERED_ORDERS)
        g_free(g_queue_pop_head(&director->recent));
    GList *known =
        is_fresh ? NULL : g_queue_find_custom(&director->repeats, digest, (GCompareFunc)strcmp);
    if (!known)
        return false;
    g_free(known->data);
    g_queue_delete_link(&director->repeats, known);
    return true;
}

void director_expect_repeats(Director *director)
{
    g_queue_clear_full(&director->repeats, g_free);
    for (GList *each = director->recent.head; each; each = each->next)
        g_queue_push_tail(&director->repeats, g_strdup(each->data));
}

void director_edit(Director *director, RodaCall *call, GVariant *arguments)
{
    static const RodaOption known[] = {{"npt", "x"}, {"content-id", "y"}, {"fresh", "b"}, {0}};
    const char *name;
    g_autofree const char **rest = NULL;
    g_autoptr(GVariant) options = NULL;
    g_autoptr(GError) error = NULL;
    g_variant_get(arguments, "(&s^a&s@a{sv})", &name, &rest, &options);
    size_t size = g_variant_get_size(arguments);
    if (director->count >= MAX_ORDERS || director->size + size > MAX_ORDER_BYTES)
        error = g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE, "too many commands are waiting");
    if (error || !roda_options_check(options, known, &error)) {
        roda_call_fail_with(call, error);
        return;
    }
    roda_call_return(call, NULL);

    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add(builder, name);
    g_strv_builder_addv(builder, rest);
    g_auto(GStrv) words = g_strv_builder_end(builder);
    gint64 npt = -1;
    guint8 id;
    bool is_timed = g_variant_lookup(options, "npt", "x", &npt);
    bool is_named = g_variant_lookup(options, "content-id", "y", &id);
    gboolean is_fresh = FALSE;
    g_variant_lookup(options, "fresh", "b", &is_fresh);
    if (is_repeat(director, words, npt, is_fresh))
        return;
    Order *order = g_memdup2(&(Order){director, g_steal_pointer(&words), size}, sizeof(Order));
    director->count++;
    director->has_had_commands = true;
    director->size += size;
    g_queue_push_tail(is_timed ? &director->timed : &director->due, order);
    if (is_timed)
        order->cue = time_bases_await(director->time_bases, is_named ? id : TIME_BASE_UNNAMED,
                                      CLAMP(npt, -RODA_TIME_MAX, RODA_TIME_MAX), on_reached, order);
    else
        go_on(director);
}

bool director_is_idle(const Director *director)
{
    return director->has_begun && director->is_settled && !director->under_way &&
           !director->due.length;
}

bool director_has_had_commands(const Director *director)
{
    return director->has_had_commands;
}

const Applications *director_applications(const Director *director)
{
    return director->applications;
}
