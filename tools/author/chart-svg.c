/*
 * A chart as plain SVG, with no script: labels on the left, time to the right, and a <title> on
 * every mark. A tall chart repeats its axis. Every coordinate is a whole pixel.
 */
#include "tools/author/chart.h"

#include <math.h>
#include <string.h>

#include "protocol/escape.h"

enum {
    MARGIN = 24,
    PLOT_LEFT = 280,
    PLOT_RIGHT = PLOT_LEFT + CHART_PLOT_WIDTH,
    WIDTH = PLOT_RIGHT + MARGIN + 8,
    HEADER = 76,
    ROW_HEIGHT = 22,
    INDENT = 14,
    MAX_INDENTS = 8,
    CHARACTER_WIDTH = 7, /* a generous average */
    ROWS_BETWEEN_AXES = 40,
    MAX_TITLE = 200, /* characters of each name or value in one */
};

static const char style[] =
    "text{font:12px sans-serif;fill:#1f2933}"
    ".heading{font-size:18px;font-weight:bold}.group{font-weight:bold}"
    ".minor{font-size:11px;fill:#616e7c}.inside{font-size:11px;fill:#fff;pointer-events:none}"
    ".tick{text-anchor:middle}.band{fill:#1f2933;fill-opacity:.04}"
    ".grid{stroke:#e1e5ea}.axis{stroke:#9aa5b1}.press{stroke:#7b8794;stroke-dasharray:3 3}"
    ".context{fill:#616e7c}.media{fill:#2f6fdb}.timer{fill:#8da2c0}.document{fill:#8250c8}"
    ".area{fill:#12a594}.property{fill:#e8791a}.pause{fill:url(#hatch)}"
    ".selection{fill:#1f2933;stroke:#fff}.abort{fill:none;stroke:#d92d20;stroke-width:2.5}"
    ".many{fill:url(#comb)}.on{fill:none;stroke:#7b8794;stroke-width:1.5}";

static const char patterns[] =
    "<pattern id=\"hatch\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\" "
    "patternTransform=\"rotate(45)\"><rect width=\"6\" height=\"6\" fill=\"#fde9a8\"/>"
    "<rect width=\"2\" height=\"6\" fill=\"#d9a406\"/></pattern>"
    "<pattern id=\"comb\" width=\"4\" height=\"4\" patternUnits=\"userSpaceOnUse\">"
    "<rect width=\"1\" height=\"4\" fill=\"#fff\" fill-opacity=\".6\"/></pattern>";

static const struct {
    const char *class;
    const char *label_class;
    int thickness;
} looks[ROW_KIND_COUNT] = {
    [ROW_COMPOSITE] = {"context", "group", 6}, [ROW_MEDIA] = {"media", "node", 16},
    [ROW_TIMER] = {"timer", "node", 16},       [ROW_DOCUMENT] = {"document", "node", 16},
    [ROW_AREA] = {"area", "minor", 8},         [ROW_PROPERTY] = {"property", "minor", 8},
};

static const NclKeyword key_colors[] = {
    {"RED", 0xd92d20}, {"GREEN", 0x1a9850}, {"YELLOW", 0xd9a406}, {"BLUE", 0x2f6fdb}, {0}};

typedef struct {
    const Chart *chart;
    GString *out;
    int y; /* the top of the next row */
    int axis_y;
    guint rows;
} Pen;

#define draw(pen, ...) g_string_append_printf((pen)->out, __VA_ARGS__)

static void draw_text(Pen *pen, const char *text, int room)
{
    g_autoptr(GString) shown = g_string_new(NULL);
    roda_append_escaped(shown, text);
    if (g_utf8_strlen(shown->str, -1) > room)
        g_string_append(
            g_string_truncate(shown, g_utf8_offset_to_pointer(shown->str, room - 1) - shown->str),
            "…");
    /* XML has no way to write these two. */
    g_string_replace(shown, "\uFFFE", "\uFFFD", 0);
    g_string_replace(shown, "\uFFFF", "\uFFFD", 0);
    g_autofree char *markup = g_markup_escape_text(shown->str, -1);
    g_string_append(pen->out, markup);
}

static void draw_label(Pen *pen, const char *class, int x, int y, const char *text, int room)
{
    draw(pen, "<text class=\"%s\" x=\"%d\" y=\"%d\">", class, x, y);
    draw_text(pen, text, room);
    draw(pen, "</text>");
}

static void draw_seconds(Pen *pen, gint64 time)
{
    ncl_append_number(pen->out, round((double)time / 1000) / 1000);
    draw(pen, " s");
}

static int x_of(const Pen *pen, gint64 time)
{
    gint64 scale = pen->chart->scale;
    return PLOT_LEFT + (int)((MIN(time, scale) * CHART_PLOT_WIDTH + scale / 2) / scale);
}

static gint64 tick_of(const Chart *chart)
{
    static const int milliseconds[] = {1,     2,     5,     10,    20,     50,
                                       100,   200,   500,   1000,  2000,   5000,
                                       10000, 15000, 30000, 60000, 120000, 300000};
    size_t i = 0;
    while (i + 1 < G_N_ELEMENTS(milliseconds) && chart->scale / 1000 > (gint64)14 * milliseconds[i])
        i++;
    return milliseconds[i] * G_TIME_SPAN_MILLISECOND;
}

static void draw_axis(Pen *pen)
{
    gint64 tick = tick_of(pen->chart);
    pen->axis_y = pen->y += ROW_HEIGHT + 4;
    draw(pen, "<path class=\"axis\" d=\"M%d %d.5H%d\"/>", MARGIN, pen->y - 3, PLOT_RIGHT);
    for (gint64 time = 0; time <= pen->chart->scale; time += tick) {
        int seconds = (int)(time / G_USEC_PER_SEC);
        draw(pen, "<text class=\"minor tick\" x=\"%d\" y=\"%d\">", x_of(pen, time), pen->y - 8);
        if (tick >= 15 * G_TIME_SPAN_SECOND)
            draw(pen, "%d:%02d", seconds / 60, seconds % 60);
        else
            draw_seconds(pen, time);
        draw(pen, "</text>");
    }
    draw(pen, "\n");
}

static void draw_box(Pen *pen, const char *class, int left, int right, int middle, int thickness)
{
    draw(pen, "<rect class=\"%s\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"3\"/>", class,
         left, middle - thickness / 2, MAX(right - left, 2), thickness);
}

static void draw_shape(Pen *pen, RowKind row, TrackKind track, int left, int right, int middle)
{
    const char *class = looks[row].class;
    if (track == TRACK_SELECTED)
        draw(pen, "<path class=\"selection\" d=\"M%d %dH%dl-6 11H%dz\"/>", left - 6, middle - 11,
             right + 6, left);
    else if (track == TRACK_ABORTED)
        draw(pen, "<path class=\"abort\" d=\"M%d %dl10 10m0-10l-10 10M%d %dH%d\"/>", right - 5,
             middle - 5, left, middle, right);
    else if (track == TRACK_ACTIVE && row == ROW_PROPERTY && right - left < 4)
        draw(pen, "<path class=\"%s\" d=\"M%d %dl6 6l-6 6l-6-6z\"/>", class, left, middle - 6);
    else
        draw_box(pen, track == TRACK_PAUSED ? "pause" : class, left, right, middle,
                 looks[row].thickness);
}

static void draw_title(Pen *pen, const Row *row, TrackKind track, const Mark *mark)
{
    static const char *const verbs[TRACK_COUNT] = {"", " paused", " selected", " aborted"};
    draw(pen, "<title>");
    if (row->kind >= ROW_AREA) {
        draw_text(pen, row->parent->label, MAX_TITLE);
        draw(pen, ".");
    }
    draw_text(pen, row->label, MAX_TITLE);
    draw(pen, "%s", verbs[track]);
    if (mark->detail) {
        draw(pen, track == TRACK_SELECTED ? " by " : " = ");
        draw_text(pen, mark->detail, MAX_TITLE);
    }
    draw(pen, mark->end == mark->begin ? " at " : " from ");
    draw_seconds(pen, mark->begin);
    if (mark->end != mark->begin && mark->end != NCL_NO_TIME) {
        draw(pen, " to ");
        draw_seconds(pen, mark->end);
    }
    if (mark->count > 1)
        draw(pen, ", %" G_GUINT64_FORMAT " times", mark->count);
    draw(pen, "</title>");
}

/* A value stands after its mark, and a file's name inside its bar, where there is room. */
static void draw_caption(Pen *pen, const Row *row, const Mark *mark, int next, int middle)
{
    int left = x_of(pen, mark->begin), right = x_of(pen, mark->end);
    bool is_value = row->kind == ROW_PROPERTY;
    const char *slash = row->source ? strrchr(row->source, '/') : NULL;
    const char *text = is_value ? mark->detail : slash ? slash + 1 : row->source;
    int x = is_value ? right + 9 : left + 6;
    int room = ((is_value ? next - 6 : right) - x) / CHARACTER_WIDTH;
    if (text && (is_value || mark->count == 1) && room >= MIN(g_utf8_strlen(text, -1), 6) &&
        room > 0)
        draw_label(pen, is_value ? "minor" : "inside", x, middle + 4, text, room);
}

static void draw_track(Pen *pen, const Row *row, TrackKind track, int middle)
{
    const GArray *marks = row->tracks[track].marks;
    for (guint i = 0; marks && i < marks->len; i++) {
        const Mark *mark = &g_array_index(marks, Mark, i);
        int left = x_of(pen, mark->begin), right = x_of(pen, mark->end);
        int next = i + 1 < marks->len ? x_of(pen, mark[1].begin) : WIDTH;
        draw(pen, "<g>");
        draw_title(pen, row, track, mark);
        /* A hair between two bars shows that there are two. */
        draw_shape(pen, row->kind, track, left, right - (right == next && right > left), middle);
        if (mark->count > 1 && track == TRACK_ACTIVE && right - left >= 4)
            draw_box(pen, "many", left, right, middle, looks[row->kind].thickness);
        if (mark->end == NCL_NO_TIME)
            draw(pen, "<path class=\"on\" d=\"M%d %dl5 5l-5 5\"/>", right + 4, middle - 5);
        draw(pen, "</g>");
        if (track == TRACK_ACTIVE)
            draw_caption(pen, row, mark, next, middle);
    }
}

static void draw_children(Pen *pen, const Row *row, int depth);

static void draw_row(Pen *pen, const Row *row, int depth)
{
    if (++pen->rows > CHART_MAX_ROWS)
        return;
    if (row->kind < ROW_AREA && pen->y - pen->axis_y > ROWS_BETWEEN_AXES * ROW_HEIGHT)
        draw_axis(pen);
    int x = MARGIN + 4 + INDENT * MIN(depth, MAX_INDENTS), middle = pen->y + ROW_HEIGHT / 2;
    draw(pen, "<g class=\"row\">");
    if (row->kind == ROW_COMPOSITE)
        draw_box(pen, "band", x - 4, PLOT_RIGHT, middle, ROW_HEIGHT - 2);
    draw(pen, "<g><title>");
    draw_text(pen, row->label, MAX_TITLE);
    draw(pen, "</title>");
    draw_label(pen, looks[row->kind].label_class, x, middle + 4, row->label,
               (PLOT_LEFT - 24 - x) / CHARACTER_WIDTH);
    draw(pen, "</g>");
    for (TrackKind track = 0; track < TRACK_COUNT; track++)
        draw_track(pen, row, track, middle);
    pen->y += ROW_HEIGHT;
    draw(pen, "\n");
    draw_children(pen, row, depth + 1);
    draw(pen, "</g>");
}

/* A node's own areas and properties come before the nodes inside it. */
static void draw_children(Pen *pen, const Row *row, int depth)
{
    for (int nodes = 0; row->children && nodes < 2; nodes++) {
        for (guint i = 0; i < row->children->len; i++) {
            const Row *child = row->children->pdata[i];
            if (child->has_events && (child->kind < ROW_AREA) == nodes)
                draw_row(pen, child, depth);
        }
    }
}

static bool is_drawn(const Pen *pen, const Step *step)
{
    return step->kind != STEP_QUIT && step->time <= pen->chart->end;
}

static void append_step(GString *out, const Step *step)
{
    g_string_append(out, out->len ? " " : "");
    if (step->kind == STEP_KEY)
        g_string_append(out, step->key);
    else if (step->kind == STEP_EDIT)
        g_string_append(out, step->words[0]);
    else
        g_string_append_printf(out, "click(%d,%d)", step->x, step->y);
}

/* A line down the chart for the steps of each instant, named where there is room. */
static void draw_steps(Pen *pen, const GArray *steps, int top, int bottom)
{
    const Step *end = (const Step *)steps->data;
    for (guint i = 0; i < steps->len && is_drawn(pen, end); i++)
        end++;
    for (const Step *step = (const Step *)steps->data; step < end;) {
        g_autoptr(GString) names = g_string_new(NULL);
        gint64 time = step->time;
        for (; step < end && step->time == time; step++)
            append_step(names, step);
        int x = x_of(pen, time), color = 0x1f2933;
        int room = ((step < end ? x_of(pen, step->time) : WIDTH) - x - 14) / CHARACTER_WIDTH;
        ncl_parse_keyword(names->str, key_colors, &color);
        draw(pen, "<g class=\"key\"><title>%s at ", names->str);
        draw_seconds(pen, time);
        draw(pen, "</title><path class=\"press\" d=\"M%d.5 %dV%d\"/>", x, top, bottom);
        draw(pen, "<circle cx=\"%d.5\" cy=\"%d\" r=\"5\" fill=\"#%06x\"/>", x, top, color);
        g_string_replace(names, "CURSOR_", "", 0);
        if (room >= MIN((int)names->len, 3))
            draw_label(pen, "minor", x + 9, top + 4, names->str, room);
        draw(pen, "</g>\n");
    }
}

static void draw_header(Pen *pen)
{
    static const struct {
        const char *name;
        RowKind row;
        TrackKind track;
        int length;
    } legend[] = {
        {"context", ROW_COMPOSITE, TRACK_ACTIVE, 18}, {"media", ROW_MEDIA, TRACK_ACTIVE, 18},
        {"timer", ROW_TIMER, TRACK_ACTIVE, 18},       {"document", ROW_DOCUMENT, TRACK_ACTIVE, 18},
        {"area", ROW_AREA, TRACK_ACTIVE, 18},         {"paused", ROW_MEDIA, TRACK_PAUSED, 18},
        {"attribution", ROW_PROPERTY, TRACK_ACTIVE},  {"selected", ROW_MEDIA, TRACK_SELECTED},
        {"aborted", ROW_MEDIA, TRACK_ABORTED},
    };
    draw_label(pen, "heading", MARGIN, 36, pen->chart->title, 100);
    draw(pen, "<text class=\"minor\" x=\"%d\" y=\"60\">A run of ", MARGIN);
    draw_seconds(pen, pen->chart->end);
    draw(pen, "</text>\n<g class=\"legend\">");
    int x = PLOT_LEFT;
    for (size_t i = 0; i < G_N_ELEMENTS(legend); i++) {
        int length = legend[i].length, middle = legend[i].track == TRACK_SELECTED ? 62 : 56;
        draw_shape(pen, legend[i].row, legend[i].track, x, x + length, middle);
        x += MAX(length, 6) + 6;
        draw_label(pen, "minor", x, 60, legend[i].name, MAX_TITLE);
        x += (int)strlen(legend[i].name) * CHARACTER_WIDTH + 18;
    }
    draw(pen, "</g>\n");
}

void chart_write_svg(const Chart *chart, const GArray *steps, FILE *file)
{
    g_autoptr(GString) rows = g_string_new(NULL);
    g_autoptr(GString) back = g_string_new(NULL);
    Pen pen = {chart, rows, HEADER};
    draw_axis(&pen);
    int top = pen.y;
    if (steps->len && is_drawn(&pen, (const Step *)steps->data)) {
        draw_label(&pen, "minor", MARGIN + 4, top + 15, "keys", MAX_TITLE);
        pen.y += ROW_HEIGHT + 2;
    }
    draw_children(&pen, &chart->root, 0);
    int bottom = pen.y;
    draw_steps(&pen, steps, top + ROW_HEIGHT / 2, bottom);
    if (pen.rows > CHART_MAX_ROWS)
        draw(&pen, "<text x=\"%d\" y=\"%d\">Only the first %d rows are drawn.</text>", MARGIN,
             bottom + 16, CHART_MAX_ROWS);

    pen.out = back;
    draw(&pen,
         "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
         "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
         "%d\">\n"
         "<style>%s</style>\n<defs>%s</defs>\n<rect width=\"100%%\" height=\"100%%\" "
         "fill=\"#fff\"/>\n",
         WIDTH, bottom + MARGIN, WIDTH, bottom + MARGIN, style, patterns);
    draw_header(&pen);
    for (gint64 time = 0; time <= chart->scale; time += tick_of(chart))
        draw(&pen, "<path class=\"grid\" d=\"M%d.5 %dV%d\"/>", x_of(&pen, time), top - 2, bottom);
    fprintf(file, "%s\n%s\n</svg>\n", back->str, rows->str);
}
