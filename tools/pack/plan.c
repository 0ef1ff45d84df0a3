/*
 * The script is taken a moment at a time: first what changes the carousel, the AIT and the time
 * bases, then the commands, which may refer to them. The carousel's rates are chosen last, when the
 * time that each version has is known.
 */
#include "tools/pack/plan.h"

#include "common/report.h"
#include "tools/pack/commands.h"
#include "tools/pack/fault.h"
#include "tools/pack/folder.h"
#include "tools/pack/guide.h"
#include "tools/pack/time-bases.h"

#define COMMAND_PERIOD MILLISECONDS(100)
#define COMMAND_LEAD MILLISECONDS(3000)
#define COMMAND_TAIL MILLISECONDS(1000)
/* A new time base is announced three times in this long, in case a packet is lost. */
#define TIME_BASE_SETTLING MILLISECONDS(600)

#define FIRST_CYCLE_TIME MILLISECONDS(100)
#define LATER_CYCLE_TIME MILLISECONDS(500)
/* A cycle may take this long for the sake of fitting into the programme's padding. */
#define PADDED_CYCLE_TIME MILLISECONDS(4000)
#define LEAST_DURATION MILLISECONDS(30000)
#define TRAILING_TIME MILLISECONDS(5000)
#define LONGEST_DURATION G_TIME_SPAN_DAY

enum {
    FIRST_BITRATE_CAP = 40000000,
    LATER_BITRATE_CAP = 4000000,
    TABLES_BITRATE = 100000,
    LEAST_CYCLES = 3,
    TIMED_EXTENSION = 0x8000, /* DVB's, for sections of events that are not for now */
    TIMED_EXTENSION_COUNT = 0x4000,
};

/* A version of the carousel. */
typedef struct {
    const Step *step; /* NULL for the first */
    gint64 from, bits;
    GPtrArray *cycle;
} CarouselVersion;

typedef struct {
    Plan *plan;
    const Options *options;
    const Script *script;
    Programme *programme;
    const char *excluded[4];
    Carousel *carousel;
    GArray *versions;
    TimeBases bases;
    gint64 bases_from;
    guint ait_version, immediate_count, timed_count;
} Planner;

static gint64 rate_for(gint64 bits, gint64 time)
{
    return bits * G_USEC_PER_SEC / MAX(time, 1) + 1;
}

static CarouselVersion *version_at(const Planner *planner, guint index)
{
    return &g_array_index(planner->versions, CarouselVersion, index);
}

static void version_clear(void *version)
{
    g_ptr_array_unref(((CarouselVersion *)version)->cycle);
}

/* What is due at time zero is there from the first packet. */
static gint64 send_time(const Planner *planner, gint64 time)
{
    return time > 0 ? time : planner->programme->start;
}

static bool publish(Planner *planner, const Step *step, GError **error)
{
    CarouselVersion version = {step, send_time(planner, step ? step->time : 0)};
    version.cycle = carousel_publish(planner->carousel, error);
    if (!version.cycle)
        return false;
    version.bits = sections_bits(version.cycle);
    if (version.from == planner->programme->start) {
        g_array_set_size(planner->versions, 0);
        planner->plan->file_count = carousel_file_count(planner->carousel);
    }
    g_array_append_val(planner->versions, version);
    return true;
}

static bool change_files(Planner *planner, const Step *step, GError **error)
{
    const char *given = step->files.place;
    g_autofree char *place = folder_normalise(given ? given : "");
    if (!place)
        return fail(error, "%s is not a path inside the carousel, such as media/logo.png", given);
    if (step->kind == STEP_REMOVE)
        return carousel_remove(planner->carousel, place) ||
               fail(error, "the carousel has no %s at that time", given);
    g_autofree char *source = script_locate(planner->script, step->files.source);
    g_autofree char *name = g_path_get_basename(source);
    bool keeps_name = !given && !g_file_test(source, G_FILE_TEST_IS_DIR);
    return folder_put(planner->carousel, source, keeps_name ? name : place, planner->excluded,
                      error);
}

static void report(const Planner *planner, const Step *step, GError **error)
{
    if (*error)
        script_fault(planner->script, step, "%s", (*error)->message);
    g_clear_error(error);
}

static void change_state(Planner *planner, const Step *first, const Step *end)
{
    Plan *plan = planner->plan;
    const Step *last_update = NULL;
    GError *error = NULL;
    for (const Step *step = first; step < end; step++) {
        if (step->kind == STEP_UPDATE || step->kind == STEP_REMOVE) {
            last_update = step;
            change_files(planner, step, &error);
            report(planner, step, &error);
        } else if (step->kind == STEP_SIGNAL) {
            planner->ait_version += step->time > 0;
            signalling_schedule_ait(&plan->layout, &plan->application, step->control,
                                    planner->ait_version, send_time(planner, step->time),
                                    plan->playout);
        } else if (step->kind == STEP_NPT) {
            time_bases_apply(&planner->bases, step);
            planner->bases_from = send_time(planner, step->time);
        }
    }
    if (last_update && !publish(planner, last_update, &error))
        report(planner, last_update, &error);
}

/* An eventNPT would mean something else on the next time base. */
static gint64 end_of_repeats(const Script *script, const Step *step)
{
    gint64 until = step->time + COMMAND_TAIL;
    const Step *last = script_step(script, script->steps->len - 1);
    for (const Step *later = step; later <= last && later->time < until; later++)
        if (later->kind == STEP_NPT && later->time > step->time)
            until = later->time;
    return until;
}

static void send_commands(Planner *planner, const Step *first, const Step *end)
{
    gint64 time = first->time;
    g_auto(Batch) immediate = batch_begin(0);
    g_auto(Batch) timed = batch_begin(time_bases_ticks_at(&planner->bases, time));
    for (const Step *step = first; step < end; step++) {
        GError *error = NULL;
        if (step->kind == STEP_EDIT || step->kind == STEP_EDIT_NOW)
            commands_add_step(step->kind == STEP_EDIT && timed.npt ? &timed : &immediate, step,
                              planner->script, planner->carousel, &error);
        report(planner, step, &error);
    }

    Playout *playout = planner->plan->playout;
    guint16 pid = planner->plan->layout.events_pid;
    if (immediate.bodies->len > 0)
        playout_add_table(playout, pid,
                          batch_sections(&immediate, EDITING_EVENT_ID, planner->immediate_count++),
                          send_time(planner, time), COMMAND_PERIOD, time + COMMAND_TAIL);
    if (timed.bodies->len == 0)
        return;
    /* Not before what it refers to: its time base, and its version of the files. */
    gint64 last = MIN(time, planner->programme->end), since = planner->bases_from;
    gint64 from = MAX(last - COMMAND_LEAD, since + MIN(TIME_BASE_SETTLING, (last - since) / 2));
    if (timed.names_files)
        from = MAX(from, version_at(planner, planner->versions->len - 1)->from);
    guint number = planner->timed_count++;
    playout_add_table(playout, pid,
                      batch_sections(&timed, TIMED_EXTENSION | number % TIMED_EXTENSION_COUNT,
                                     number / TIMED_EXTENSION_COUNT),
                      from, COMMAND_PERIOD, end_of_repeats(planner->script, first));
}

static void take_steps(Planner *planner)
{
    const GArray *steps = planner->script->steps;
    for (guint first = 0, end = 0; first < steps->len; first = end) {
        const Step *step = script_step(planner->script, first);
        while (end < steps->len && script_step(planner->script, end)->time == step->time)
            end++;
        change_state(planner, step, step + (end - first));
        send_commands(planner, step, step + (end - first));
    }
}

/* Even a short stream has several cycles, or one lost packet would cost the application. */
static gint64 later_rate(const Planner *planner, const CarouselVersion *version)
{
    if (planner->options->bitrate)
        return planner->options->bitrate;
    gint64 length = planner->programme->end - planner->programme->start;
    gint64 usual = MIN(rate_for(version->bits, LATER_CYCLE_TIME), LATER_BITRATE_CAP);
    return MAX(usual, MIN(rate_for(LEAST_CYCLES * version->bits, length), FIRST_BITRATE_CAP));
}

static gint64 choose_duration(const Planner *planner)
{
    const CarouselVersion *last = version_at(planner, planner->versions->len - 1);
    gint64 cycle_time = last->bits * G_USEC_PER_SEC / later_rate(planner, last);
    gint64 duration = MAX(LEAST_DURATION, last->from + LEAST_CYCLES * cycle_time);
    for (guint i = 0; i < planner->script->steps->len; i++)
        if (script_step(planner->script, i)->kind != STEP_EVENT)
            duration = MAX(duration, script_step(planner->script, i)->time + TRAILING_TIME);
    return MIN(duration, LONGEST_DURATION);
}

static void check_times(const Planner *planner)
{
    const Programme *programme = planner->programme;
    for (guint i = 0; i < planner->script->steps->len; i++) {
        const Step *step = script_step(planner->script, i);
        bool goes_ahead = step->kind == STEP_EDIT;
        gint64 last = goes_ahead ? programme->last_picture : programme->end;
        if (step->kind != STEP_EVENT && step->time > MAX(last, 0))
            script_fault(planner->script, step, "%.3f s is after the stream's last %s, at %.3f s",
                         in_seconds(step->time), goes_ahead ? "picture" : "packet",
                         in_seconds(last));
    }
}

static gint64 spare_rate(const Planner *planner)
{
    const Programme *programme = planner->programme;
    gint64 packets = programme->packets[PID_NULL];
    return rate_for(packets * PACKET_SIZE * 8, programme->end - programme->start) - TABLES_BITRATE;
}

/* Unless a rate is given, the first cycle of each version is hurried, for a quick start. */
static bool schedule_versions(Planner *planner, GError **error)
{
    Plan *plan = planner->plan;
    gint64 given = planner->options->bitrate, spare = spare_rate(planner);
    plan->keeps_rate = true;
    for (guint i = 0; i < planner->versions->len; i++) {
        const CarouselVersion *version = version_at(planner, i);
        gint64 until = i + 1 < planner->versions->len ? version[1].from : planner->programme->end;
        gint64 window = until - version->from, least = rate_for(version->bits, window);
        if (given && given < least) {
            (void)fail(error,
                       "the carousel cannot go round in the %.3f s that it has; that takes a "
                       "--bitrate above %" G_GINT64_FORMAT "k",
                       in_seconds(window), least / 1000 + 1);
            if (version->step)
                report(planner, version->step, error);
            return false;
        }
        gint64 hurried = MIN(rate_for(version->bits, FIRST_CYCLE_TIME), FIRST_BITRATE_CAP);
        CycleRates rates = {given ? given : MAX(hurried, 2 * least), later_rate(planner, version)};
        playout_add_cycle(plan->playout, plan->layout.carousel_pid, g_ptr_array_ref(version->cycle),
                          version->from, until, rates);
        gint64 needed = given ? given : MAX(rate_for(version->bits, PADDED_CYCLE_TIME), 2 * least);
        plan->keeps_rate &= spare >= needed;
    }
    plan->cycle_bits = version_at(planner, 0)->bits;
    plan->bitrate = later_rate(planner, version_at(planner, 0));
    if (plan->keeps_rate)
        plan->bitrate = MIN(plan->bitrate, spare);
    else if (planner->programme->packets[PID_NULL] > 0)
        roda_report(planner->programme->path, "note",
                    "its null packets leave %" G_GINT64_FORMAT
                    " kbit/s for the carousel, which is too little, so its rate rises",
                    MAX(spare, 0) / 1000);
    return true;
}

static void schedule_guide(Planner *planner)
{
    const Programme *programme = planner->programme;
    const Options *options = planner->options;
    g_autoptr(GPtrArray) events = g_ptr_array_new();
    for (guint i = 0; i < planner->script->steps->len; i++)
        if (script_step(planner->script, i)->kind == STEP_EVENT)
            g_ptr_array_add(events, (void *)script_step(planner->script, i));
    guide_schedule_service(programme, options, events->len > 0, planner->plan->playout);
    if (options->channel && programme->packets[PID_NIT] > 0)
        roda_report(programme->path, "warning", "it has a NIT, so --channel is ignored");
    if (events->len == 0)
        return;
    if (programme->packets[PID_EIT] > 0)
        roda_report(programme->path, "warning", "its programme guide is replaced");
    planner->plan->layout.replaced[PID_EIT] = true;
    guide_schedule_events(programme, options, planner->script, events, planner->plan->playout);
}

static bool changes_ait(const Script *script)
{
    for (guint i = 0; i < script->steps->len; i++)
        if (script_step(script, i)->kind == STEP_SIGNAL && script_step(script, i)->time > 0)
            return true;
    return false;
}

static bool fill(Planner *planner, GError **error)
{
    Plan *plan = planner->plan;
    const Options *options = planner->options;
    Programme *programme = planner->programme;
    if (!folder_put(planner->carousel, options->folder, "", planner->excluded, error) ||
        !application_find(&plan->application, options, planner->carousel, error) ||
        !publish(planner, NULL, error) ||
        !signalling_schedule_maps(&plan->layout, programme, &plan->application, plan->playout,
                                  error))
        return false;
    signalling_schedule_ait(&plan->layout, &plan->application, AIT_AUTOSTART, 0, programme->start,
                            plan->playout);
    if (!programme->path)
        programme->end = options->duration ? options->duration : LONGEST_DURATION;
    /* Before the commands, which count on it. */
    time_bases_schedule(planner->script, programme, plan->playout, plan->layout.events_pid);
    take_steps(planner);
    if (!programme->path)
        programme->last_picture = programme->end =
            options->duration ? options->duration : choose_duration(planner);
    check_times(planner);
    schedule_guide(planner);
    return !ncl_diagnostics_failed(planner->script->diagnostics) &&
           schedule_versions(planner, error);
}

Plan *plan_new(const Options *options, const Script *script, Programme *programme, GError **error)
{
    g_autoptr(Plan) plan = g_new0(Plan, 1);
    plan->playout = playout_new();
    if (!layout_choose(&plan->layout, programme, error))
        return NULL;
    plan->layout.ait_changes = changes_ait(script);
    g_autoptr(Carousel) carousel = carousel_new(plan->layout.tags, !options->uncompressed);
    g_autoptr(GArray) versions = g_array_new(FALSE, FALSE, sizeof(CarouselVersion));
    g_array_set_clear_func(versions, version_clear);
    Planner planner = {
        plan,
        options,
        script,
        programme,
        {options->output, options->script ? options->script : options->output, options->into},
        carousel,
        versions,
        .bases_from = programme->start,
    };
    time_bases_init(&planner.bases);
    return fill(&planner, error) ? g_steal_pointer(&plan) : NULL;
}

void plan_free(Plan *plan)
{
    if (!plan)
        return;
    application_clear(&plan->application);
    playout_free(plan->playout);
    g_free(plan);
}
