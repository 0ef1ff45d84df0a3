/*
 * A simulation as rows of marks, ready to draw: a row for each node, and under it one for each area
 * and property that had an event. Marks too close to tell apart are merged as they come, so a
 * chart's size depends on its rows and not on the length of the run.
 */
#pragma once

#include "tools/author/simulation.h"

enum {
    CHART_PLOT_WIDTH = 960, /* pixels */
    CHART_MAX_ROWS = 10000, /* that are drawn */
};

typedef enum {
    ROW_COMPOSITE,
    ROW_MEDIA,
    ROW_TIMER,
    ROW_DOCUMENT,
    ROW_AREA,
    ROW_PROPERTY,
    ROW_KIND_COUNT,
} RowKind;

/* In the order of drawing. */
typedef enum {
    TRACK_ACTIVE,
    TRACK_PAUSED,
    TRACK_SELECTED,
    TRACK_ABORTED,
    TRACK_COUNT,
} TrackKind;

typedef struct {
    gint64 begin;
    gint64 end;    /* NCL_NO_TIME if it outlasts the run */
    guint64 count; /* of the marks merged into this one */
    char *detail;  /* of the last of them: a key or a value; may be NULL */
} Mark;

typedef struct {
    GArray *marks; /* NULL if there are none */
    int open;      /* several copies of a reused context's child share a row */
    guint merge_at;
} Track;

typedef struct Row {
    struct Row *parent;
    char *label;
    RowKind kind;
    char *source;    /* may be NULL */
    bool has_events; /* here or below */
    GPtrArray *children;
    Track tracks[TRACK_COUNT];
} Row;

typedef struct {
    char *title;
    Row root;          /* not drawn */
    GHashTable *rows;  /* all of them, by parent, kind and label */
    GHashTable *by_id; /* the address of a node's id -> its row */
    gint64 end;        /* of the run */
    gint64 scale;      /* the time that the plot's width stands for */
    void *reserve; /* held while the document loads, so that one that leaves no room is refused */
} Chart;

Chart *chart_new(void);
void chart_free(Chart *chart);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chart, chart_free)

Observer chart_observer(Chart *chart);
void chart_finish(Chart *chart, gint64 end);

/* `steps` is of Step. */
void chart_write_svg(const Chart *chart, const GArray *steps, FILE *file);
