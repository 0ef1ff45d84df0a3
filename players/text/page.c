/*
 * Only the paragraphs in view are ever laid out, so a long text costs no more than a short one.
 * The scroll position is therefore a paragraph and a distance into it, and the indicator goes by
 * bytes and not by pixels. A paragraph of more than some pages is laid out in pieces.
 */
#include "players/text/page.h"

#include <pango/pangocairo.h>
#include <string.h>

#include "players/shared/fonts/font.h"

enum {
    MAX_PARAGRAPH_BYTES = 8192,
    MAX_VIEW_BYTES = 128 << 10, /* more fits only at a size that cannot be read */
    STEPS_PER_BOX = 4,
    INDICATOR_THICKNESS = 3,
    INDICATOR_GUTTER = 6,
    INDICATOR_LEAST_LENGTH = 12,
};

typedef struct {
    Span span;
    PangoLayout *layout;
    int width, height;
    int indent; /* from the box's left edge, where Pango does not do the aligning */
} Paragraph;

struct Page {
    const GString *text;
    PangoContext *context;
    PangoFontDescription *font;
    guint32 color;
    RodaAlign align;
    RodaScroll scroll;
    RodaSize box;

    GQueue view; /* the paragraphs that are in the box, never none */
    int top;     /* how far the first of them reaches above it */
    int left;
    int widest; /* of the paragraphs seen so far */
};

static bool scrolls_across(const Page *page)
{
    return page->scroll == RODA_SCROLL_HORIZONTAL || page->scroll == RODA_SCROLL_BOTH;
}

static bool scrolls_down(const Page *page)
{
    return page->scroll != RODA_SCROLL_NONE && page->scroll != RODA_SCROLL_HORIZONTAL;
}

/* Where the paragraph that begins there ends, its line end included. */
static size_t paragraph_end(const GString *text, size_t begin)
{
    const char *start = text->str + begin;
    size_t room = MIN(text->len - begin, MAX_PARAGRAPH_BYTES);
    const char *last = memchr(start, '\n', room);
    if (!last && begin + room == text->len)
        return text->len;
    if (!last)
        last = memrchr(start + room / 2, ' ', room / 2);
    return (last ? last + 1 : g_utf8_find_prev_char(start, start + room + 1)) - text->str;
}

/* Where the paragraph that holds that byte begins. */
static size_t paragraph_begin(const GString *text, size_t offset)
{
    const char *line_end = memrchr(text->str, '\n', offset);
    size_t begin = line_end ? line_end + 1 - text->str : 0;
    for (size_t end; (end = paragraph_end(text, begin)) <= offset && end < text->len;)
        begin = end;
    return begin;
}

static Paragraph *paragraph_new(Page *page, size_t begin)
{
    static const PangoAlignment alignments[] = {
        [RODA_ALIGN_LEFT] = PANGO_ALIGN_LEFT,
        [RODA_ALIGN_CENTER] = PANGO_ALIGN_CENTER,
        [RODA_ALIGN_RIGHT] = PANGO_ALIGN_RIGHT,
        [RODA_ALIGN_JUSTIFY] = PANGO_ALIGN_LEFT,
    };
    Paragraph *paragraph = g_new0(Paragraph, 1);
    size_t end = paragraph_end(page->text, begin);
    int room = MAX(page->box.width - (scrolls_down(page) ? INDICATOR_GUTTER : 0), 1);
    PangoLayout *layout = paragraph->layout = pango_layout_new(page->context);
    paragraph->span = (Span){begin, end};
    pango_layout_set_font_description(layout, page->font);
    pango_layout_set_text(layout, page->text->str + begin,
                          end - begin - (end > begin && page->text->str[end - 1] == '\n'));
    pango_layout_set_width(layout, scrolls_across(page) ? -1 : room * PANGO_SCALE);
    pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
    pango_layout_set_alignment(layout, alignments[page->align]);
    pango_layout_set_justify(layout, page->align == RODA_ALIGN_JUSTIFY);
    pango_layout_get_pixel_size(layout, &paragraph->width, &paragraph->height);
    paragraph->height = MAX(paragraph->height, 1);
    if (scrolls_across(page)) {
        int spare = MAX(room - paragraph->width, 0);
        paragraph->indent = page->align == RODA_ALIGN_RIGHT    ? spare
                            : page->align == RODA_ALIGN_CENTER ? spare / 2
                                                               : 0;
        page->widest = MAX(page->widest, paragraph->width + page->box.width - room);
    }
    return paragraph;
}

static void paragraph_free(void *data)
{
    Paragraph *paragraph = data;
    g_object_unref(paragraph->layout);
    g_free(paragraph);
}

static Paragraph *first(Page *page)
{
    return g_queue_peek_head(&page->view);
}

static Paragraph *last(Page *page)
{
    return g_queue_peek_tail(&page->view);
}

/* Where the last paragraph in view ends, from the top of the box. */
static int bottom(Page *page)
{
    int y = -page->top;
    for (GList *link = page->view.head; link; link = link->next)
        y += ((Paragraph *)link->data)->height;
    return y;
}

static bool view_has_room(Page *page)
{
    return last(page)->span.end - first(page)->span.begin < MAX_VIEW_BYTES;
}

/* Makes the view agree with `top` and `left`, having kept those within the text. */
static void settle(Page *page)
{
    int y = bottom(page);
    while (y < page->box.height && last(page)->span.end < page->text->len && view_has_room(page)) {
        g_queue_push_tail(&page->view, paragraph_new(page, last(page)->span.end));
        y += last(page)->height;
    }
    if (last(page)->span.end == page->text->len)
        page->top -= MAX(page->box.height - y, 0);
    while (page->top < 0 && first(page)->span.begin > 0 &&
           last(page)->span.end - first(page)->span.begin < 2 * (size_t)MAX_VIEW_BYTES) {
        size_t begin = paragraph_begin(page->text, first(page)->span.begin - 1);
        g_queue_push_head(&page->view, paragraph_new(page, begin));
        page->top += first(page)->height;
    }
    page->top = MAX(page->top, 0);

    while (page->view.length > 1 && page->top >= first(page)->height) {
        page->top -= first(page)->height;
        paragraph_free(g_queue_pop_head(&page->view));
    }
    for (y = bottom(page); page->view.length > 1 && y - last(page)->height >= page->box.height;) {
        y -= last(page)->height;
        paragraph_free(g_queue_pop_tail(&page->view));
    }
    page->left = CLAMP(page->left, 0, MAX(page->widest - page->box.width, 0));
}

/* Lays out afresh, with that byte's line at the top. Returns how far across the byte is. */
static int lay_out_from(Page *page, size_t offset)
{
    g_queue_clear_full(&page->view, paragraph_free);
    Paragraph *paragraph = paragraph_new(page, paragraph_begin(page->text, offset));
    g_queue_push_tail(&page->view, paragraph);
    size_t length = strlen(pango_layout_get_text(paragraph->layout));
    PangoRectangle place;
    pango_layout_index_to_pos(paragraph->layout, MIN(offset - paragraph->span.begin, length),
                              &place);
    page->top = offset > paragraph->span.begin ? PANGO_PIXELS(place.y) : 0;
    int across = paragraph->indent + PANGO_PIXELS(place.x);
    settle(page);
    return across;
}

/* The first byte of the line at that height in the box. */
static size_t offset_at(Page *page, int y)
{
    y += page->top;
    for (GList *link = page->view.head; link; link = link->next) {
        const Paragraph *paragraph = link->data;
        int index;
        if (y < paragraph->height) {
            pango_layout_xy_to_index(paragraph->layout, 0, y * PANGO_SCALE, &index, NULL);
            return paragraph->span.begin + index;
        }
        y -= paragraph->height;
    }
    return last(page)->span.end;
}

Page *page_new(const GString *text)
{
    Page *page = g_new0(Page, 1);
    page->text = text;
    page->context = pango_font_map_create_context(pango_cairo_font_map_get_default());
    /* The frame is blended over anything, and may be scaled: no coloured subpixel edges. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(page->context, options);
    cairo_font_options_destroy(options);
    return page;
}

void page_free(Page *page)
{
    if (!page)
        return;
    g_queue_clear_full(&page->view, paragraph_free);
    pango_font_description_free(page->font);
    g_object_unref(page->context);
    g_free(page);
}

bool page_configure(Page *page, const RodaProperties *properties, RodaSize box)
{
    PangoFontDescription *font =
        font_describe(pango_context_get_font_map(page->context), properties);
    bool moves = !page->font || !pango_font_description_equal(font, page->font) ||
                 page->align != properties->text_align || page->scroll != properties->scroll ||
                 page->box.width != box.width || page->box.height != box.height;
    bool recolors = page->color != properties->font_color;
    pango_font_description_free(page->font);
    page->font = font;
    page->color = properties->font_color;
    page->align = properties->text_align;
    page->scroll = properties->scroll;
    page->box = box;
    if (moves) {
        bool scrolled = first(page) && (page->top > 0 || first(page)->span.begin > 0);
        page->widest = 0;
        lay_out_from(page, scrolled ? offset_at(page, 0) : 0);
    }
    return moves || recolors;
}

typedef struct {
    size_t begin;
    int top, left;
} Position;

static Position position(Page *page)
{
    return (Position){first(page)->span.begin, page->top, page->left};
}

static bool has_left(Page *page, Position before)
{
    Position now = position(page);
    return now.begin != before.begin || now.top != before.top || now.left != before.left;
}

bool page_scroll(Page *page, int right, int down)
{
    Position before = position(page);
    if (scrolls_across(page))
        page->left += right * MAX(page->box.width / STEPS_PER_BOX, 1);
    if (scrolls_down(page))
        page->top += down * MAX(page->box.height / STEPS_PER_BOX, 1);
    settle(page);
    return has_left(page, before);
}

bool page_scroll_to(Page *page, size_t offset)
{
    Position before = position(page);
    int across = lay_out_from(page, offset);
    page->left = offset > 0 && across > page->box.width / 2 ? across : 0;
    settle(page);
    return has_left(page, before);
}

static bool line_shows(Page *page, const Paragraph *paragraph, PangoLayoutLine *line, Span span)
{
    size_t begin = paragraph->span.begin + line->start_index;
    size_t end = begin + line->length;
    /* The line end counts, so that a span stays in view over blank lines. */
    if (span.end <= begin || span.begin >= end + (page->text->str[end] == '\n'))
        return false;
    if (!scrolls_across(page) || line->length == 0)
        return true;
    int from, to;
    pango_layout_line_index_to_x(line, MAX(span.begin, begin) - paragraph->span.begin, FALSE,
                                 &from);
    pango_layout_line_index_to_x(line, MIN(span.end, end) - paragraph->span.begin, FALSE, &to);
    int edge = page->left - paragraph->indent;
    return PANGO_PIXELS(MAX(from, to)) > edge &&
           PANGO_PIXELS(MIN(from, to)) < edge + page->box.width;
}

bool page_shows(Page *page, Span span)
{
    bool shows = false;
    int y = -page->top;
    for (GList *link = page->view.head; link && !shows; link = link->next) {
        const Paragraph *paragraph = link->data;
        if (span.begin < paragraph->span.end && span.end > paragraph->span.begin) {
            PangoLayoutIter *lines = pango_layout_get_iter(paragraph->layout);
            do {
                int above, below;
                pango_layout_iter_get_line_yrange(lines, &above, &below);
                shows =
                    y + PANGO_PIXELS(below) > 0 && y + PANGO_PIXELS(above) < page->box.height &&
                    line_shows(page, paragraph, pango_layout_iter_get_line_readonly(lines), span);
            } while (!shows && pango_layout_iter_next_line(lines));
            pango_layout_iter_free(lines);
        }
        y += paragraph->height;
    }
    return shows;
}

/* A bar along the bottom, or with `upright` the right edge, for that part of the whole. */
static void paint_indicator(cairo_t *cairo, RodaSize box, bool upright, double from, double to)
{
    double track = upright ? box.height : box.width;
    double length = MIN(MAX((to - from) * track, INDICATOR_LEAST_LENGTH), track);
    double start = to - from < 1 ? from / (1 - (to - from)) * (track - length) : 0;
    if (upright)
        cairo_rectangle(cairo, box.width - INDICATOR_THICKNESS, start, INDICATOR_THICKNESS, length);
    else
        cairo_rectangle(cairo, start, box.height - INDICATOR_THICKNESS, length,
                        INDICATOR_THICKNESS);
    cairo_fill(cairo);
}

static void paint_indicators(Page *page, cairo_t *cairo)
{
    bool more_above = page->top > 0 || first(page)->span.begin > 0;
    bool more_below = last(page)->span.end < page->text->len || bottom(page) > page->box.height;
    double length = MAX(page->text->len, 1);
    if (scrolls_down(page) && (more_above || more_below))
        paint_indicator(cairo, page->box, true, offset_at(page, 0) / length,
                        offset_at(page, page->box.height) / length);
    if (page->widest > page->box.width)
        paint_indicator(cairo, page->box, false, (double)page->left / page->widest,
                        (double)(page->left + page->box.width) / page->widest);
}

static void set_color(cairo_t *cairo, guint32 color, double opacity)
{
    cairo_set_source_rgba(cairo, (color >> 16 & 0xff) / 255.0, (color >> 8 & 0xff) / 255.0,
                          (color & 0xff) / 255.0, (color >> 24) / 255.0 * opacity);
}

void page_paint(Page *page, RodaFrame *frame)
{
    int stride = frame->size.width * sizeof *frame->pixels;
    memset(frame->pixels, 0, (size_t)stride * frame->size.height);
    cairo_surface_t *surface =
        cairo_image_surface_create_for_data((guint8 *)frame->pixels, CAIRO_FORMAT_ARGB32,
                                            frame->size.width, frame->size.height, stride);
    cairo_t *cairo = cairo_create(surface);
    set_color(cairo, page->color, 1);
    int y = -page->top;
    for (GList *link = page->view.head; link; link = link->next) {
        const Paragraph *paragraph = link->data;
        cairo_move_to(cairo, paragraph->indent - page->left, y);
        pango_cairo_show_layout(cairo, paragraph->layout);
        y += paragraph->height;
    }
    cairo_new_path(cairo);
    set_color(cairo, page->color, 0.6);
    paint_indicators(page, cairo);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
}
