#include "tools/author/simulation.h"

#include <stdio.h>

#include "common/report.h"
#include "daemon/bases/bases.h"
#include "daemon/config/configuration.h"
#include "daemon/ncl/uri.h"
#include "tools/author/probe.h"

enum {
    MAX_DIAGNOSTICS = 200,
    MAX_ECHOES = 1000, /* of settings that documents change in answer to each other */
};

typedef struct {
    const Request *request;
    const Observer *observer;
    NclLoadSpec load;
    Registry *registry;
    Prober *prober;
    Settings *settings;
    Bases *bases;
    GPtrArray *runs; /* in the order of starting */
    gint64 wall_clock;
    gint64 now;
    bool is_edited;
} Simulation;

typedef struct {
    Simulation *simulation;
    Application *application;
    Presentation *presentation;
    gint64 start;
    GQueue changed_settings; /* the names of the settings that other runs have changed */
} Run;

static bool inspect(void *data, const ContentSource *source, ContentTraits *traits, GError **error)
{
    Run *run = data;
    bool found = registry_inspect(run->simulation->registry, source, traits,
                                  run->application->diagnostics, error);
    /* With nobody to report, the presentation times the content by its length. */
    traits->reports_position = false;
    return found;
}

static void introduce(const Observer *observer, const NclDocument *document,
                      const NclElement *holder)
{
    if (document && observer->on_document)
        observer->on_document(observer->data, document, holder);
}

/* Makes sure that the observer has heard of a node, which an edit may have brought. */
static void introduce_node(const Run *run, const char *id)
{
    const Observer *observer = run->simulation->observer;
    if (run->simulation->is_edited && observer->knows && !observer->knows(observer->data, id))
        introduce(observer, run->application->live, NULL);
}

static void load_nested(const Run *run, const ContentRequest *request)
{
    const Simulation *simulation = run->simulation;
    g_autoptr(NclDiagnostics) diagnostics =
        ncl_diagnostics_new(simulation->load.options.strict, MAX_DIAGNOSTICS);
    NclDocument *document = ncl_load(request->traits->uri, NULL, &simulation->load, diagnostics);
    ncl_diagnostics_absorb(run->application->diagnostics, diagnostics);
    introduce_node(run, request->source->element->id);
    introduce(simulation->observer, document, request->source->element);
    if (document)
        content_loaded(request->content, document);
    else
        content_failed(request->content, "the document has errors", true);
}

static Playback *prepare(void *data, const ContentRequest *request, GError **unused)
{
    Run *run = data;
    ContentFacts facts;
    g_autoptr(GError) error = NULL;
    if (request->source->is_document)
        load_nested(run, request);
    else if (prober_learn(run->simulation->prober, request->traits, request->source, &facts,
                          &error))
        content_prepared(request->content, &facts);
    else
        content_failed(request->content, error->message, true);
    return (Playback *)run;
}

static void on_transition(void *data, const RodaEventLine *event)
{
    Run *run = data;
    RodaEventLine shifted = *event;
    shifted.time += run->start;
    introduce_node(run, event->node);
    run->simulation->observer->on_event(run->simulation->observer->data, &shifted);
}

static void on_setting_changed(void *data, const char *name)
{
    const GPtrArray *runs = ((Run *)data)->simulation->runs;
    for (guint i = 0; i < runs->len; i++)
        if (runs->pdata[i] != data)
            g_queue_push_tail(&((Run *)runs->pdata[i])->changed_settings, g_strdup(name));
}

/* The host of the bases */

static void start(void *data, Application *application, const char *port, gint64 offset,
                  EditDoneFunc done, void *done_data)
{
    static const PlayerPort players = {inspect, prepare};
    Simulation *simulation = data;
    Run *run = application->run = g_new(Run, 1);
    *run = (Run){simulation, application, .start = simulation->now};
    g_ptr_array_add(simulation->runs, run);
    introduce(simulation->observer, application->live, NULL);
    run->presentation = presentation_new(
        application->live,
        &(PresentationSpec){{&players, NULL, on_transition, NULL, run, on_setting_changed},
                            simulation->settings,
                            application->diagnostics,
                            simulation->request->width,
                            simulation->request->height,
                            simulation->wall_clock + run->start});
    presentation_start(run->presentation, port, offset);
    if (done)
        done(done_data, NULL);
}

static void halt(void *data, Application *application)
{
    Simulation *simulation = data;
    Run *run = application->run;
    g_ptr_array_remove(simulation->runs, run);
    presentation_free(run->presentation);
    g_queue_clear_full(&run->changed_settings, g_free);
    g_free(run);
    bases_note_ended(simulation->bases, application);
}

static Presentation *catch_up(void *data, Application *application)
{
    Run *run = application->run;
    if (presentation_is_running(run->presentation))
        presentation_advance(run->presentation, run->simulation->now - run->start);
    if (presentation_is_running(run->presentation))
        return run->presentation;
    halt(data, application);
    return NULL;
}

/* The clock */

/* Runs all that is due now, ends the runs that are over, and passes on changes of settings. */
static void settle(Simulation *simulation)
{
    const GPtrArray *runs = simulation->runs;
    for (guint i = 0, echoes = 0; i < runs->len;) {
        Run *run = runs->pdata[i];
        g_autofree char *name = g_queue_pop_head(&run->changed_settings);
        if (!catch_up(simulation, run->application)) {
            i = 0;
        } else if (name && echoes++ < MAX_ECHOES) {
            presentation_note_setting(run->presentation, name);
            i = 0;
        } else if (!name) {
            i++;
        }
    }
}

static gint64 next_due(const Simulation *simulation)
{
    gint64 first = NCL_NO_TIME;
    for (guint i = 0; i < simulation->runs->len; i++) {
        const Run *run = simulation->runs->pdata[i];
        gint64 due = presentation_next_due(run->presentation);
        if (due <= G_TIME_SPAN_HOUR)
            first = MIN(first, due + run->start);
    }
    return first;
}

/* Leaves the clock at the last thing that ran. */
static void run_until(Simulation *simulation, gint64 until)
{
    settle(simulation);
    for (gint64 due; (due = next_due(simulation)) <= until;) {
        simulation->now = due;
        settle(simulation);
    }
}

/* Steps */

typedef struct {
    gint64 time;
    bool is_done;
} Wait;

static void on_edited(void *data, const GError *error)
{
    Wait *wait = data;
    wait->is_done = true;
    if (error)
        roda_print_warning("the edit at %.3f s was refused: %s",
                           (double)wait->time / G_USEC_PER_SEC, error->message);
}

/* The clock stands still while a command loads or saves. */
static void edit(Simulation *simulation, char **words)
{
    Wait wait = {simulation->now};
    simulation->is_edited = true;
    bases_edit(simulation->bases, &(EditOrigin){0}, words[0], (const char *const *)words + 1,
               on_edited, &wait);
    while (!wait.is_done)
        g_main_context_iteration(NULL, TRUE);
}

static void take_step(Simulation *simulation, const Step *step)
{
    if (step->kind == STEP_EDIT) {
        edit(simulation, step->words);
        return;
    }
    for (guint i = 0; i < simulation->runs->len; i++) {
        Presentation *presentation = ((Run *)simulation->runs->pdata[i])->presentation;
        if (step->kind == STEP_POINTER) {
            presentation_click(presentation, step->x, step->y);
        } else {
            presentation_key(presentation, step->key, true);
            presentation_key(presentation, step->key, false);
        }
    }
}

static void run_steps(Simulation *simulation, const GArray *steps)
{
    guint edits_end = steps->len;
    while (edits_end > 0 && g_array_index(steps, Step, edits_end - 1).kind != STEP_EDIT)
        edits_end--;
    for (guint i = 0; i < steps->len; i++) {
        const Step *step = &g_array_index(steps, Step, i);
        if (step->time > G_TIME_SPAN_HOUR)
            break;
        run_until(simulation, step->time);
        if (!simulation->runs->len && i >= edits_end)
            return;
        simulation->now = step->time;
        settle(simulation);
        if (step->kind == STEP_QUIT)
            return;
        take_step(simulation, step);
    }
    run_until(simulation, G_TIME_SPAN_HOUR);
}

gint64 simulate(const Request *request, const Observer *observer)
{
    const char *source = request->sources[0];
    g_autofree char *uri = ncl_uri_from_argument(source);
    g_autoptr(NclDiagnostics) diagnostics =
        ncl_diagnostics_new(request->options.strict, MAX_DIAGNOSTICS);
    NclLoadSpec load = prober_load_spec(&request->options);
    NclDocument *document = ncl_load(uri, source, &load, diagnostics);
    if (!document) {
        g_autofree char *report = ncl_diagnostics_text(diagnostics);
        fputs(report, stderr);
        return -1;
    }

    g_autoptr(Registry) registry = registry_load();
    g_autoptr(Prober) prober = prober_new(registry);
    g_autoptr(Settings) settings =
        configuration_settings(request->width, request->height, request->settings);
    g_autoptr(GPtrArray) runs = g_ptr_array_new();
    Simulation simulation = {request, observer, load,         registry,
                             prober,  settings, .runs = runs, .wall_clock = g_get_real_time()};
    BasesHost host = {start, catch_up, halt, .data = &simulation};
    g_autoptr(Bases) bases = simulation.bases = bases_new(&host);
    Application *first = bases_adopt(bases, document, g_steal_pointer(&diagnostics), NULL, NULL);
    start(&simulation, first, NULL, 0, NULL, NULL);
    run_steps(&simulation, request->steps);
    return simulation.now;
}
