#include "daemon/service/journal/log-limits.h"

typedef struct {
    int burst;
    int per_second;
} Rate;

static const Rate source_rate = {500, 10};
static const Rate document_rate = {2000, 100};

enum {
    LEAST_SWEEP_SIZE = 64
};

typedef struct {
    char *document, *object, *player, *program;
    gint64 paid_until;
    guint64 dropped;
} Allowance;

struct LogLimits {
    GHashTable *allowances;
    guint sweep_size;
};

static void allowance_free(void *data)
{
    Allowance *allowance = data;
    g_free(allowance->document);
    g_free(allowance->object);
    g_free(allowance->player);
    g_free(allowance->program);
    g_free(allowance);
}

LogLimits *log_limits_new(void)
{
    LogLimits *limits = g_new(LogLimits, 1);
    *limits = (LogLimits){g_hash_table_new_full(g_str_hash, g_str_equal, g_free, allowance_free),
                          LEAST_SWEEP_SIZE};
    return limits;
}

void log_limits_free(LogLimits *limits)
{
    if (!limits)
        return;
    g_hash_table_unref(limits->allowances);
    g_free(limits);
}

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static Allowance *find(LogLimits *limits, const char *scope, const LogSource *source)
{
    const RodaAbout *about = &source->about;
    g_autofree char *key =
        g_strjoin("\n", scope, or_empty(about->document), or_empty(about->object),
                  or_empty(about->player), or_empty(source->program), NULL);
    Allowance *allowance = g_hash_table_lookup(limits->allowances, key);
    if (allowance)
        return allowance;
    allowance = g_new(Allowance, 1);
    *allowance = (Allowance){g_strdup(about->document), g_strdup(about->object),
                             g_strdup(about->player), g_strdup(source->program)};
    g_hash_table_insert(limits->allowances, g_steal_pointer(&key), allowance);
    return allowance;
}

static gint64 cost(const Rate *rate)
{
    return G_USEC_PER_SEC / rate->per_second;
}

static bool can_pay(const Allowance *allowance, const Rate *rate, gint64 now)
{
    return allowance->paid_until - now < rate->burst * cost(rate);
}

static void pay(Allowance *allowance, const Rate *rate, gint64 now)
{
    allowance->paid_until = MAX(allowance->paid_until, now) + cost(rate);
}

static gboolean is_whole_again(void *key, void *value, void *now)
{
    const Allowance *allowance = value;
    return !allowance->dropped && allowance->paid_until <= *(gint64 *)now;
}

bool log_limits_admit(LogLimits *limits, const LogSource *source, gint64 now, bool has_room)
{
    if (g_hash_table_size(limits->allowances) >= limits->sweep_size) {
        g_hash_table_foreach_remove(limits->allowances, is_whole_again, &now);
        limits->sweep_size = LEAST_SWEEP_SIZE + 2 * g_hash_table_size(limits->allowances);
    }
    Allowance *shared = find(limits, source->program ? "children" : "formatter",
                             &(LogSource){.about.document = source->about.document});
    /* Checked first, so that a flood from ever new sources makes no entries in the table. */
    if (!has_room || !can_pay(shared, &document_rate, now)) {
        shared->dropped++;
        return false;
    }
    Allowance *own = find(limits, "source", source);
    if (!can_pay(own, &source_rate, now)) {
        own->dropped++;
        return false;
    }
    pay(shared, &document_rate, now);
    pay(own, &source_rate, now);
    return true;
}

void log_limits_summarise(LogLimits *limits, bool (*tell)(const LogSource *source, guint64 dropped))
{
    GHashTableIter iter;
    g_hash_table_iter_init(&iter, limits->allowances);
    for (Allowance *each; g_hash_table_iter_next(&iter, NULL, (void **)&each);) {
        LogSource source = {{each->document, each->object, each->player}, each->program};
        if (each->dropped && tell(&source, each->dropped))
            each->dropped = 0;
    }
}
