#include "compositor-glue/input/pointer.h"

#include "common/timer.h"
#include "compositor-glue/base/priorities.h"

enum {
    MOVE_INTERVAL = G_USEC_PER_SEC / 60,
};

struct Pointer {
    Size screen;
    PointerReportFunc report;
    void *data;
    bool located; /* it has moved, so its place is known */
    double x, y;
    int reported_x, reported_y;
    gint64 reported_at;
    RodaTimer *move_timer;
    bool pressed;
};

static int pixel_within(double place, int side)
{
    return (int)CLAMP(place, 0, side - 1);
}

static void report_action(Pointer *pointer, const char *action)
{
    pointer->reported_x = pixel_within(pointer->x, pointer->screen.width);
    pointer->reported_y = pixel_within(pointer->y, pointer->screen.height);
    pointer->report(pointer->data, action, pointer->reported_x, pointer->reported_y);
}

static bool is_on_screen(const Pointer *pointer)
{
    return pointer->located && pointer->x >= 0 && pointer->x < pointer->screen.width &&
           pointer->y >= 0 && pointer->y < pointer->screen.height;
}

static void report_move(void *data)
{
    Pointer *pointer = data;
    if ((!is_on_screen(pointer) && !pointer->pressed) ||
        (pixel_within(pointer->x, pointer->screen.width) == pointer->reported_x &&
         pixel_within(pointer->y, pointer->screen.height) == pointer->reported_y))
        return;
    pointer->reported_at = g_get_monotonic_time();
    report_action(pointer, "move");
}

static void move(Pointer *pointer, double x, double y)
{
    pointer->located = true;
    pointer->x = x;
    pointer->y = y;
    roda_timer_set(pointer->move_timer, pointer->reported_at + MOVE_INTERVAL);
}

void pointer_move_to(Pointer *pointer, Size frame, double x, double y)
{
    Mapping back =
        mapping_between(letterbox(pointer->screen, frame), rect_of_size(pointer->screen));
    /* The nudge keeps a whole pixel from coming back as a hair less. */
    Rect point = rect_map(rect_at(x + 1e-3, y + 1e-3, 0, 0), back);
    move(pointer, point.x1, point.y1);
}

void pointer_move_by(Pointer *pointer, double dx, double dy)
{
    move(pointer, CLAMP(pointer->x + dx, 0, pointer->screen.width - 1),
         CLAMP(pointer->y + dy, 0, pointer->screen.height - 1));
}

void pointer_place(const Pointer *pointer, double *x, double *y)
{
    *x = pointer->x;
    *y = pointer->y;
}

void pointer_set_pressed(Pointer *pointer, bool pressed)
{
    if (pressed == pointer->pressed || (pressed && !is_on_screen(pointer)))
        return;
    pointer->pressed = pressed;
    report_action(pointer, pressed ? "press" : "release");
}

Pointer *pointer_new(Size screen, PointerReportFunc report, void *data)
{
    Pointer *pointer = g_new(Pointer, 1);
    *pointer = (Pointer){screen,
                         report,
                         data,
                         .x = screen.width / 2.0,
                         .y = screen.height / 2.0,
                         .reported_x = -1,
                         .move_timer = roda_timer_new(PRIORITY_WAYLAND, report_move, pointer)};
    return pointer;
}

void pointer_free(Pointer *pointer)
{
    if (!pointer)
        return;
    roda_timer_free(pointer->move_timer);
    g_free(pointer);
}
