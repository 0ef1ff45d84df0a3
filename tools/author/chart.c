#include "tools/author/chart.h"

#include "daemon/ncl/names.h"

enum {
    /* Rows made before their events, to be in their places; later nodes stand at the top level. */
    MAX_PLACED_ROWS = 40000,
    MAX_KEPT_ROWS = MAX_PLACED_ROWS + 2 * CHART_MAX_ROWS,
    RESERVE_BYTES = 40 << 20, /* enough for that many rows, and their SVG */
    LEGIBLE_PIXELS = 4,
    FIRST_MERGE = 64,   /* marks */
    MARGIN_PERCENT = 6, /* after the run, to show what outlasts it */
};

static guint row_hash(const void *data)
{
    const Row *row = data;
    return ncl_name_hash(row->label) ^ g_direct_hash(row->parent);
}

static gboolean row_equal(const void *left, const void *right)
{
    const Row *a = left, *b = right;
    return a->parent == b->parent && a->kind == b->kind && g_str_equal(a->label, b->label);
}

static void row_free(void *data)
{
    Row *row = data;
    for (TrackKind kind = 0; kind < TRACK_COUNT; kind++)
        g_clear_pointer(&row->tracks[kind].marks, g_array_unref);
    g_clear_pointer(&row->children, g_ptr_array_unref);
    g_free(row->label);
    g_free(row->source);
    g_free(row);
}

Chart *chart_new(void)
{
    Chart *chart = g_new0(Chart, 1);
    chart->rows = g_hash_table_new_full(row_hash, row_equal, row_free, NULL);
    chart->by_id = g_hash_table_new(NULL, NULL);
    chart->reserve = g_try_malloc(RESERVE_BYTES);
    return chart;
}

void chart_free(Chart *chart)
{
    if (!chart)
        return;
    g_hash_table_unref(chart->rows);
    g_hash_table_unref(chart->by_id);
    g_clear_pointer(&chart->root.children, g_ptr_array_unref);
    g_free(chart->reserve);
    g_free(chart->title);
    g_free(chart);
}

/* NULL if the chart is full. */
static Row *row_under(Chart *chart, Row *parent, RowKind kind, const char *label)
{
    Row *row = g_hash_table_lookup(chart->rows, &(Row){parent, (char *)label, kind});
    if (row || !parent || g_hash_table_size(chart->rows) >= MAX_KEPT_ROWS)
        return row;
    row = g_new(Row, 1);
    *row = (Row){parent, g_strdup(label), kind};
    g_hash_table_add(chart->rows, row);
    parent->children = parent->children ? parent->children : g_ptr_array_new();
    g_ptr_array_add(parent->children, row);
    return row;
}

static RowKind kind_of(const NclElement *definition)
{
    if (definition->kind != NCL_MEDIA)
        return ROW_COMPOSITE;
    const NclNode *media = NCL_AS(Node, definition);
    return media->content == NCL_CONTENT_DOCUMENT ? ROW_DOCUMENT
           : media->src                           ? ROW_MEDIA
                                                  : ROW_TIMER;
}

/* An event names its node by the element's own id string, so namesakes keep their own rows. */
static void add_node(Chart *chart, Row *parent, const NclElement *node, GHashTable *opened)
{
    const NclElement *definition = ncl_node_definition(node);
    const char *id = node->id ? node->id : node->document->id;
    if (g_hash_table_size(chart->rows) >= MAX_PLACED_ROWS) {
        /* The address may have been another id's, in a nested document that has gone. */
        g_hash_table_remove(chart->by_id, id);
        return;
    }
    Row *row = row_under(chart, parent, kind_of(definition), id);
    g_hash_table_insert(chart->by_id, (void *)id, row);
    if (!row->source)
        row->source = g_strdup(NCL_AS(Node, definition)->src);
    /* The children of a reused context stand under its definition, if that is in this document. */
    bool is_elsewhere = definition != node && definition->document == node->document;
    if (definition->kind != NCL_MEDIA && !(is_elsewhere && !node->document->importer) &&
        g_hash_table_add(opened, (void *)definition))
        NCL_FOR_EACH_CHILD (child, definition)
            if (ncl_element_is(child, NCL_CHILD_NODES))
                add_node(chart, row, child, opened);
}

static void on_document(void *data, const NclDocument *document, const NclElement *holder)
{
    Chart *chart = data;
    Row *parent = holder ? g_hash_table_lookup(chart->by_id, holder->id) : NULL;
    g_autoptr(GHashTable) opened = g_hash_table_new(NULL, NULL);
    g_clear_pointer(&chart->reserve, g_free);
    if (!chart->title)
        chart->title = g_strdup(document->name);
    if (ncl_document_body(document))
        add_node(chart, parent ? parent : &chart->root, ncl_document_body(document), opened);
}

/* An id that an edit has freed may leave its address to another. */
static bool knows(void *data, const char *node)
{
    const Row *row = g_hash_table_lookup(((Chart *)data)->by_id, node);
    return row && g_str_equal(row->label, node);
}

static void mark_clear(void *mark)
{
    g_free(((Mark *)mark)->detail);
}

static bool is_blurred(const Mark *mark, gint64 legible)
{
    return mark->count > 1 || mark->end - mark->begin < legible;
}

static void merge_marks(GArray *marks, gint64 scale)
{
    gint64 legible = MAX(scale * LEGIBLE_PIXELS / CHART_PLOT_WIDTH, 1);
    Mark *kept = (Mark *)marks->data;
    for (Mark *mark = kept + 1; mark < (Mark *)marks->data + marks->len; mark++) {
        Mark moved = *mark;
        mark->detail = NULL;
        if (moved.end != NCL_NO_TIME && moved.begin - kept->end < legible &&
            is_blurred(kept, legible) && is_blurred(&moved, legible)) {
            mark_clear(kept);
            *kept = (Mark){kept->begin, moved.end, kept->count + moved.count, moved.detail};
        } else {
            *++kept = moved;
        }
    }
    g_array_set_size(marks, kept + 1 - (Mark *)marks->data);
}

static void open_mark(Track *track, gint64 time)
{
    if (track->open++)
        return;
    if (!track->marks) {
        track->marks = g_array_new(FALSE, FALSE, sizeof(Mark));
        g_array_set_clear_func(track->marks, mark_clear);
    } else if (track->marks->len >= track->merge_at + FIRST_MERGE) {
        merge_marks(track->marks, time);
        track->merge_at = 2 * track->marks->len;
    }
    Mark mark = {time, NCL_NO_TIME, 1};
    g_array_append_val(track->marks, mark);
}

static void close_mark(Track *track, gint64 time, const char *detail)
{
    if (!track->open || --track->open)
        return;
    Mark *mark = &g_array_index(track->marks, Mark, track->marks->len - 1);
    mark->end = time;
    mark->detail = detail && *detail ? g_strdup(detail) : NULL;
}

static void add_instant(Track *track, const RodaEventLine *event)
{
    open_mark(track, event->time);
    close_mark(track, event->time, event->detail);
}

static void record(Row *row, NclAction transition, const RodaEventLine *event)
{
    Track *active = &row->tracks[TRACK_ACTIVE], *paused = &row->tracks[TRACK_PAUSED];
    if (transition == NCL_START) {
        open_mark(active, event->time);
    } else if (transition == NCL_PAUSE) {
        open_mark(paused, event->time);
    } else {
        if (transition == NCL_RESUME || paused->open >= active->open)
            close_mark(paused, event->time, NULL);
        if (transition != NCL_RESUME)
            close_mark(active, event->time, event->detail);
        if (transition == NCL_ABORT)
            add_instant(&row->tracks[TRACK_ABORTED], event);
    }
}

static void on_event(void *data, const RodaEventLine *event)
{
    Chart *chart = data;
    int type = 0, transition = 0;
    ncl_parse_keyword(event->type, ncl_event_types, &type);
    ncl_parse_keyword(event->transition, ncl_transitions, &transition);
    Row *row = g_hash_table_lookup(chart->by_id, event->node);
    if (!row)
        row = row_under(chart, &chart->root, ROW_MEDIA, event->node);
    if (event->anchor && *event->anchor)
        row =
            row_under(chart, row, type == NCL_ATTRIBUTION ? ROW_PROPERTY : ROW_AREA, event->anchor);
    if (!row)
        return;
    for (Row *above = row; above && !above->has_events; above = above->parent)
        above->has_events = true;

    if (type != NCL_SELECTION)
        record(row, transition, event);
    else if (transition == NCL_START)
        add_instant(&row->tracks[TRACK_SELECTED], event);
}

Observer chart_observer(Chart *chart)
{
    return (Observer){on_event, on_document, chart, knows};
}

static void finish_row(void *key, void *value, void *chart)
{
    Row *row = key;
    for (TrackKind kind = 0; kind < TRACK_COUNT; kind++)
        if (row->tracks[kind].marks)
            merge_marks(row->tracks[kind].marks, ((Chart *)chart)->scale);
}

void chart_finish(Chart *chart, gint64 end)
{
    chart->end = end;
    chart->scale =
        end ? MAX(end + end * MARGIN_PERCENT / 100, 10 * G_TIME_SPAN_MILLISECOND) : G_USEC_PER_SEC;
    g_hash_table_foreach(chart->rows, finish_row, chart);
}
