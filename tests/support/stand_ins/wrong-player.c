/* A kit player of a red field. Its argument gives it one fault or oddity. */
#include <glib-unix.h>

#include "players/kit/roda-player.h"

static const char *fault;

static void *prepare(RodaObject *object)
{
    if (g_str_equal(fault, "reports-as-it-loads"))
        roda_object_report_position(object, 0, false);
    return object;
}

static void release(void *self)
{
}

static void paint(void *self)
{
    RodaFrame *frame = roda_object_take_frame(self, (RodaSize){1, 1});
    frame->pixels[0] = g_str_equal(fault, "draws-blue") ? 0xff0000ff : 0xffff0000;
    roda_object_show(self, frame);
}

static void draw(void *self)
{
    if (g_str_equal(fault, "draws-late"))
        g_timeout_add_once(1000, paint, self);
    else
        paint(self);
}

static gboolean on_wake_up(void *self)
{
    roda_object_confirm(self);
    return G_SOURCE_REMOVE;
}

/* As if a worker thread were stuck until SIGUSR1. */
static void check(void *self)
{
    g_unix_signal_add(SIGUSR1, on_wake_up, self);
}

static gboolean end_wait(void *loop)
{
    g_main_loop_quit(loop);
    return G_SOURCE_REMOVE;
}

/* Waits for SIGUSR1 in a loop of its own, which goes on serving the connection. */
static void wait_inside(void *self)
{
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    g_unix_signal_add(SIGUSR1, end_wait, loop);
    roda_object_report_end(self);
    g_main_loop_run(loop);
}

static void act(void *self, RodaAction action, const char *anchor, gint64 offset)
{
    if (g_str_equal(fault, "waits-inside"))
        g_idle_add_once(wait_inside, self);
}

int main(int argc, char **argv)
{
    fault = argv[1];
    struct {
        RodaPlayer known;
        void (*of_a_later_kit[8])(void);
    } player = {{.prepare = prepare, .release = release, .draw = draw, .act = act}};
    if (g_str_equal(fault, "has-a-stuck-worker") || g_str_equal(fault, "is-older"))
        player.known.check = check;
    if (g_str_equal(fault, "has-its-own-window"))
        player.known.draw = NULL;
    size_t size = g_str_equal(fault, "is-older")   ? offsetof(RodaPlayer, check)
                  : g_str_equal(fault, "is-newer") ? sizeof player
                                                   : sizeof player.known;
    return roda_player_run_sized(&player.known, size);
}
