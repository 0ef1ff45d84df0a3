/*
 * For the formatter an attribution is one step; a script writes it as a start, a stop, or both.
 * So a start is held back until the turn ends, in case a stop follows with the final value, and a
 * stop that only closes an attribution already made, by either side, is not reported again.
 */
#include "players/nclua/script/attributions.h"

#include "players/nclua/script/quotas.h"
#include "players/nclua/script/utf8.h"

struct Attributions {
    RodaObject *object;
    GHashTable *unclosed; /* name -> value, of attributions that were made and await a stop */
    char *started_name, *started_value;
};

Attributions *attributions_new(RodaObject *object)
{
    Attributions *self = g_new(Attributions, 1);
    *self = (Attributions){object, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    return self;
}

void attributions_free(Attributions *self)
{
    if (!self)
        return;
    g_hash_table_unref(self->unclosed);
    g_free(self->started_name);
    g_free(self->started_value);
    g_free(self);
}

void attributions_note_received(Attributions *self, const char *name, const char *value)
{
    g_hash_table_replace(self->unclosed, g_strdup(name), g_strdup(value));
}

void attributions_flush(Attributions *self)
{
    if (!self->started_name)
        return;
    roda_object_report_attribution(self->object, self->started_name, self->started_value);
    if (g_hash_table_size(self->unclosed) >= QUOTA_EVENTS)
        g_hash_table_remove_all(self->unclosed);
    g_hash_table_replace(self->unclosed, g_steal_pointer(&self->started_name),
                         g_steal_pointer(&self->started_value));
}

void attributions_post(Attributions *self, RodaAction action, const char *raw_name,
                       const char *raw_value)
{
    g_autofree char *name = utf8_from_script(raw_name, strlen(raw_name));
    g_autofree char *value = raw_value ? utf8_from_script(raw_value, strlen(raw_value)) : NULL;
    bool ends = action == RODA_ACTION_STOP || action == RODA_ACTION_ABORT;
    if (ends && g_strcmp0(self->started_name, name) == 0) {
        g_clear_pointer(&self->started_name, g_free);
        g_autofree char *first_value = g_steal_pointer(&self->started_value);
        if (!value)
            value = g_steal_pointer(&first_value);
    }
    attributions_flush(self);
    if (action == RODA_ACTION_STOP && value &&
        g_strcmp0(g_hash_table_lookup(self->unclosed, name), value) != 0)
        roda_object_report_attribution(self->object, name, value);
    if (ends || action == RODA_ACTION_START)
        g_hash_table_remove(self->unclosed, name);
    if (action == RODA_ACTION_START && value) {
        self->started_name = g_steal_pointer(&name);
        self->started_value = g_steal_pointer(&value);
    }
}
