/*
 * Starting, stopping, pausing and ending. To learn whether content with a length is playing, it is
 * started just before its end: only if it plays does Ended come. A stall of the machine is not the
 * player's fault, so what it reports is judged against the time that was seen to pass.
 */
#include <signal.h>
#include <sys/pidfd.h>
#include <unistd.h>

#include "tools/test-player/checks.h"

#define MS G_TIME_SPAN_MILLISECOND

#define LONGEST_TAIL (500 * MS)
#define LONGEST_WATCH (2500 * MS)
#define SLACK (150 * MS)      /* between two clocks, or to the nearest frame */
#define REPORT_GAP (250 * MS) /* the longest between two positions */
#define PING_GAP (20 * MS)
#define LEAST_STALL (100 * MS)

static gint64 tail_of(const Object *object)
{
    return MIN(object->duration / 4, LONGEST_TAIL);
}

static gint64 near_the_end(const Object *object)
{
    return object->duration - tail_of(object);
}

static bool reports_position(const Object *object)
{
    return object->tester->player->reports_position && object->duration > 0;
}

/* Fails if it plays after that message, watching for as long as `remaining` content would take. */
static void expect_no_progress(Object *object, const Message *from, gint64 remaining,
                               const char *when)
{
    Tester *tester = object->tester;
    if (reports_position(object))
        remaining = MIN(remaining, LONGEST_TAIL);
    tester_listen(tester, remaining ? MIN(remaining + SLACK, LONGEST_WATCH) : 0);
    if (object_next(object, "Ended", NULL))
        tester_fail(tester, "it sent Ended %s", when);
    for (const Message *report = from; (report = object_next(object, "Position", report));)
        if (position_of(report).advancing)
            tester_fail(tester, "its position advanced %s", when);
}

/* A spawned player is held still from its reply on, so what it draws too late is not seen. */
static void check_prepare(Tester *tester)
{
    tester_end_player(tester);
    Object object = object_new(tester, object_main_sample(tester));
    Message *reply = object_send_prepare(&object, NULL, NULL);
    bool is_spawned = tester_await(tester, reply) && tester->player->command;
    int process = is_spawned ? pidfd_open(peer_pid(tester->peer), 0) : -1;
    pidfd_send_signal(process, SIGSTOP, NULL, 0);
    object_finish_prepare(&object, reply);
    pidfd_send_signal(process, SIGCONT, NULL, 0);
    if (process >= 0)
        close(process);
    tester->object = g_memdup2(&object, sizeof object);
}

static void check_waiting(Tester *tester)
{
    Object *object = object_current(tester);
    expect_no_progress(object, NULL, object->duration, "before Start");
    if (object_next(object, "Transition", NULL))
        tester_fail(tester, "it sent a Transition before Start");
}

static void check_asleep(Tester *tester)
{
    static const char *const instructions[] = {"Stop", "Abort", "Pause", "Resume"};
    Object *object = object_current(tester);
    object_forget(object);
    for (size_t i = 0; i < G_N_ELEMENTS(instructions); i++)
        tester_expect_success(tester, object_send(object, instructions[i]));
    expect_no_progress(object, NULL, object->duration, "though it was never started");
    if (object_next(object, "Transition", NULL))
        tester_fail(tester, "it sent a Transition though it was never started");
}

static void check_start(Tester *tester)
{
    Object *object = object_current(tester);
    object_start(object, 0);
    object_expect_picture(object, "after Start");
    object_send(object, "Stop");
}

/*
 * Pings the player until something has happened, or the timeout is over. Returns for how
 * much of the time since that moment the player or the tester was stalled.
 */
static gint64 ping_until(Object *object, bool (*has_happened)(Object *object), gint64 since)
{
    Tester *tester = object->tester;
    gint64 stalled = 0, deadline = g_get_monotonic_time() + tester->timeout;
    for (;;) {
        gint64 now = g_get_monotonic_time();
        stalled += now - since > LEAST_STALL ? now - since : 0;
        if (has_happened(object) || !tester_goes_on(tester) || now > deadline)
            return stalled;
        since = now;
        tester_listen(tester, PING_GAP);
    }
}

static bool has_ended(Object *object)
{
    return object_next(object, "Ended", NULL);
}

static bool has_played_a_while(Object *object)
{
    for (const Message *report = NULL; (report = object_next(object, "Position", report));)
        if (position_of(report).position >= 3 * REPORT_GAP)
            return true;
    return has_ended(object);
}

/* Returns whether it reported often enough. A stall stretches gaps, so one short one will do. */
static bool judge_positions(Object *object, const Message *first, gint64 stalled)
{
    Position origin = position_of(first), last = origin;
    gint64 least_gap = G_MAXINT64;
    if (origin.position > stalled + 2 * SLACK)
        tester_fail(object->tester, "its first position was %.3f s", origin.position / 1e6);
    for (const Message *report = first; (report = object_next(object, "Position", report));) {
        Position now = position_of(report);
        if (now.position < last.position - SLACK)
            tester_fail(object->tester, "its position went backwards");
        if (now.position - origin.position > now.moment - origin.moment + stalled + 2 * SLACK)
            tester_fail(object->tester, "its position runs faster than the clock");
        if (now.position > last.position)
            least_gap = MIN(least_gap, now.moment - last.moment);
        last = now;
    }
    return least_gap <= REPORT_GAP + SLACK;
}

static void check_position(Tester *tester)
{
    Object *object = object_current(tester);
    if (!tester->player->reports_position)
        tester_skip(tester, "the key file does not say ReportsPosition");
    else if (object->duration < 4 * REPORT_GAP)
        tester_skip(tester, "the content does not last a second");
    gint64 deadline = g_get_monotonic_time() + tester->timeout;
    /* A run that is all stall and long gaps shows nothing either way, so another follows. */
    for (bool is_regular = false; !is_regular && tester_goes_on(tester);) {
        gint64 moment = g_get_monotonic_time();
        object_start(object, 0);
        gint64 stalled = ping_until(object, has_played_a_while, moment);
        const Message *first = object_next(object, "Position", NULL);
        if (!first || !has_played_a_while(object))
            tester_fail(tester, first ? "its position does not advance" : "it sent no Position");
        is_regular = first && judge_positions(object, first, stalled);
        if (!is_regular && (!stalled || g_get_monotonic_time() > deadline))
            tester_fail(tester, "it does not report an advancing position every 250 ms");
        tester_expect_success(tester, object_send(object, "Stop"));
    }
}

/*
 * The instruction is sent with the Start, so that as a rule next to nothing is played in between.
 * `played` gets the most that can have been. If a stall lets the content run out before the
 * instruction is taken, there was nothing to instruct, and it is started anew.
 */
static const Message *start_and(Object *object, const char *instruction, gint64 *played)
{
    Tester *tester = object->tester;
    if (!object->duration) {
        object_start(object, 0);
        object_act(object, instruction);
        return NULL;
    }
    for (gint64 deadline = g_get_monotonic_time() + tester->timeout;;) {
        gint64 moment = g_get_monotonic_time();
        object_forget(object);
        Message *start = object_send_start(object, near_the_end(object));
        Message *reply = object_send(object, instruction);
        tester_expect_success(tester, start);
        if (!tester_expect_success(tester, reply))
            return reply;
        *played = reply->moment - moment;
        const Message *end = object_next(object, "Ended", NULL);
        bool has_run_out = end && end->place < reply->place && *played >= tail_of(object) / 2;
        if (!has_run_out || reply->moment > deadline)
            return reply;
    }
}

/* In these two, the tail was set going at that moment, with at most `played` of it gone. */
static void expect_position_near_the_end(Object *object, gint64 moment, gint64 played)
{
    const Message *report = reports_position(object) ? object_await(object, "Position") : NULL;
    gint64 ahead = report ? position_of(report).position - near_the_end(object) : 0;
    if (report && (ahead < -2 * SLACK || ahead > played + report->moment - moment + 2 * SLACK))
        tester_fail(object->tester, "it played from %.3f s, not %.3f s",
                    position_of(report).position / 1e6, near_the_end(object) / 1e6);
}

/* Lateness is judged only where nothing else would tell. */
static void expect_end_of_tail(Object *object, gint64 moment, gint64 played)
{
    gint64 stalled = ping_until(object, has_ended, moment);
    const Message *end = object_next(object, "Ended", NULL);
    gint64 taken = end ? end->moment - moment : 0;
    bool is_early = taken < (tail_of(object) - played) / 2;
    bool is_late = !reports_position(object) && taken - stalled > object->duration - SLACK &&
                   object->duration > G_TIME_SPAN_SECOND;
    if (!end)
        tester_fail(object->tester, "it sent no Ended");
    else if (is_early || is_late)
        tester_fail(object->tester, "it took %.3f s to play the last %.3f s", taken / 1e6,
                    tail_of(object) / 1e6);
}

static void check_end(Tester *tester)
{
    Object *object = object_current(tester);
    if (object->sample->kind == SAMPLE_SCRIPT && tester->player->keys == KEYS_ALWAYS) {
        object_start(object, 0);
        tester_call(tester, "Key", g_variant_new("(usb)", object->number, "0", TRUE));
        object_expect_transition(object, "presentation  stops");
        object_send(object, "Stop");
        return;
    }
    if (!object->duration)
        tester_skip(tester, "the content has no length");
    object_start(object, near_the_end(object));
    const Message *end = object_await(object, "Ended");
    tester_listen(tester, SLACK);
    if (end && object_next(object, "Ended", end))
        tester_fail(tester, "it sent Ended twice");
    if (object->sample->kind == SAMPLE_FILM)
        object_expect_colour(object, BLUE, "after the end, as the last frame is");
}

static void check_offset(Tester *tester)
{
    Object *object = object_current(tester);
    if (!object->duration)
        tester_skip(tester, "the content has no length");
    gint64 moment = g_get_monotonic_time();
    object_start(object, near_the_end(object));
    if (object->sample->kind == SAMPLE_FILM)
        object_expect_colour(object, BLUE, "at the offset");
    expect_position_near_the_end(object, moment, 0);
    expect_end_of_tail(object, moment, 0);
}

static void check_pause(Tester *tester)
{
    Object *object = object_current(tester);
    const Message *reply = start_and(object, "Pause", &(gint64){0});
    expect_no_progress(object, reply, tail_of(object), "during a pause");
    object_expect_picture(object, "during a pause");
    object_send(object, "Stop");
}

static void check_resume(Tester *tester)
{
    Object *object = object_current(tester);
    gint64 played = 0;
    start_and(object, "Pause", &played);
    /* Long enough to use up the tail, were the pause counted as playing. */
    tester_listen(tester, tail_of(object));
    gint64 moment = g_get_monotonic_time();
    object_act(object, "Resume");
    if (object->duration) {
        expect_position_near_the_end(object, moment, played);
        expect_end_of_tail(object, moment, played);
    } else {
        object_expect_picture(object, "after Resume");
    }
    object_send(object, "Stop");
}

static void check_ending(Tester *tester, const char *instruction)
{
    Object *object = object_current(tester);
    g_autofree char *when = g_strconcat("after ", instruction, NULL);
    expect_no_progress(object, start_and(object, instruction, &(gint64){0}), tail_of(object), when);
    object_start(object, 0);
    object_expect_picture(object, "when it is started again");
    object_send(object, "Stop");
}

static void check_stop(Tester *tester)
{
    check_ending(tester, "Stop");
}

static void check_abort(Tester *tester)
{
    check_ending(tester, "Abort");
}

const Check playing_checks[] = {
    {"prepare",
     {"8.1.1", "8.2.1", "8.3.1"},
     "ping",
     "loads, describes and draws the content",
     check_prepare},
    {"wait", {"8.1.1", "8.2.1", "8.3.1"}, "prepare", "plays nothing before Start", check_waiting},
    {"asleep",
     {"8.1.2-5", "8.2.2-5", "8.3.2-5"},
     "wait",
     "ignores the other instructions until then",
     check_asleep},
    {"start", {"8.1.1", "8.2.1", "8.3.1"}, "prepare", "presents the content", check_start},
    {"position", {"Player1"}, "start", "reports its position as it plays", check_position},
    {"end", {"8.1.10", "8.2.6", "8.3.6"}, "start", "reports the natural end", check_end},
    {"offset", {"8.1.1"}, "end", "starts from an offset", check_offset},
    {"stop", {"8.1.2", "8.2.2", "8.3.2"}, "start", "stops, and can start again", check_stop},
    {"abort", {"8.1.3", "8.2.3", "8.3.3"}, "start", "aborts, and can start again", check_abort},
    {"pause", {"8.1.4", "8.2.4", "8.3.4"}, "start", "holds the content where it is", check_pause},
    {"resume", {"8.1.5", "8.2.5", "8.3.5"}, "pause", "goes on from there", check_resume},
    {0},
};
