/*
 * roda-xhtml-browser: the player of HTML and XHTML pages, on WebKitGTK (ITU-T H.761 8.2).
 *
 * WebKit starts at the first `draw`, when the size of the box is known. Each request becomes a
 * command to our scripts inside the page, and is held until the picture shows its effect.
 */
#include "players/xhtml/areas.h"
#include "players/xhtml/browser.h"
#include "players/xhtml/controller.h"
#include "players/xhtml/files.h"
#include "players/xhtml/gateway-client.h"
#include "players/xhtml/toolkit.h"
#include "players/xhtml/window.h"

typedef enum {
    SLEEPING,
    OCCURRING,
    PAUSED,
} State;

typedef struct {
    RodaObject *object;
    PageLog log;
    Areas *areas;
    WebKitWebView *view; /* these four are NULL before the first `draw` */
    Window *window;
    Picture *picture;
    Controller *controller;
    State state;
    bool whole_runs; /* and not only some of its areas */
    bool is_spent;   /* the next start needs the page afresh */
} Page;

static const RodaSize usual_screen = {1280, 720};

static const char *const state_names[] = {
    [SLEEPING] = "sleeping", [OCCURRING] = "occurring", [PAUSED] = "paused"};

static const char *const action_names[] = {
    [RODA_ACTION_START] = "start", [RODA_ACTION_STOP] = "stop",     [RODA_ACTION_ABORT] = "abort",
    [RODA_ACTION_PAUSE] = "pause", [RODA_ACTION_RESUME] = "resume",
};

static void update_output(Page *page)
{
    bool plays = page->state == OCCURRING;
    webkit_web_view_set_is_muted(page->view,
                                 !plays || roda_object_properties(page->object)->sound_level == 0);
    picture_set_live(page->picture, plays);
}

static void set_state(Page *page, State state)
{
    if (page->state == state)
        return;
    page->state = state;
    if (state == SLEEPING) {
        page->whole_runs = false;
        page->is_spent = true;
        areas_reset(page->areas);
    }
    update_output(page);
    controller_set(page->controller, "state", "whole", state_names[state]);
}

static void follow_whole(Page *page, RodaAction action)
{
    bool ends = action == RODA_ACTION_STOP || action == RODA_ACTION_ABORT;
    set_state(page, ends ? SLEEPING : action == RODA_ACTION_PAUSE ? PAUSED : OCCURRING);
}

/* What the page says */

static void warn_of_label(Page *page, const char *label)
{
    page_log(&page->log, "warning", "no <area> has the label \"%s\"", label);
}

static void hear_action(Page *page, const char *const *words)
{
    const char *label = words[1];
    for (RodaAction action = 0; action < G_N_ELEMENTS(action_names); action++) {
        if (!g_str_equal(action_names[action], words[0]) || page->state == SLEEPING)
            continue;
        if (!*label)
            roda_object_report_transition(page->object, "presentation", NULL, action, NULL);
        else if (!areas_report_action(page->areas, label, action))
            warn_of_label(page, label);
    }
}

static void hear_selection(Page *page, const char *const *words)
{
    if (!*words[0])
        roda_object_report_selection(page->object, NULL);
    else if (!areas_report_selection(page->areas, words[0]))
        warn_of_label(page, words[0]);
}

static void hear_view(Page *page, const char *const *labels)
{
    if (page->whole_runs && page->state == OCCURRING)
        areas_report_view(page->areas, labels);
}

static void hear_property(Page *page, const char *const *words)
{
    roda_object_report_attribution(page->object, words[0], words[1]);
    controller_remember(page->controller, "property", words[0], words[1]);
}

static void hear_setting(Page *page, const char *const *words)
{
    roda_object_request_setting(page->object, words[0], words[1]);
}

static void hear_log(Page *page, const char *const *words)
{
    page_log(&page->log, g_str_equal(words[0], "note") ? "note" : "warning", "%s", words[1]);
}

static void hear_spent(Page *page, const char *const *words)
{
    page->is_spent |= page->state == SLEEPING;
}

static void on_message(void *page, const char *const *words)
{
    static const struct {
        const char *name;
        guint arguments;
        void (*receive)(Page *page, const char *const *words);
    } messages[] = {
        {"action", 2, hear_action},     {"selection", 1, hear_selection}, {"view", 0, hear_view},
        {"property", 2, hear_property}, {"setting", 2, hear_setting},     {"log", 2, hear_log},
        {"spent", 0, hear_spent},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(messages); i++)
        if (g_strv_length((char **)words) > messages[i].arguments &&
            g_str_equal(words[0], messages[i].name))
            messages[i].receive(page, words + 1);
}

/* What the formatter says */

static void load(Page *page)
{
    g_autofree char *uri = files_page_uri(roda_object_request(page->object));
    page->is_spent = false;
    controller_load(page->controller, uri);
}

static void set_style(Page *page, const char *uri)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *sheet = files_sheet_uri(roda_object_request(page->object), uri, &error);
    if (error)
        page_log(&page->log, "warning", "cannot read %s: %s", uri, error->message);
    controller_set(page->controller, "sheet", "style", sheet);
}

static void page_assign(void *self, const char *name, const char *value)
{
    Page *page = self;
    update_output(page);
    if (g_str_equal(name, "style"))
        set_style(page, value);
    else
        controller_set(page->controller, "property", name, value);
}

static RodaSize box_of(const Page *page)
{
    RodaSize box = roda_object_box(page->object);
    return box.width && box.height ? box : usual_screen;
}

static bool open_browser(Page *page, GError **error)
{
    if (!toolkit_start(usual_screen, error) || !(page->view = browser_new(&page->log, error)))
        return false;
    page->window = window_new(GTK_WIDGET(page->view), box_of(page));
    page->picture = picture_new(page->object, page->view);
    page->controller = controller_new(page->view, page->picture, &page->log, on_message, page);
    update_output(page);
    roda_object_list_properties(page->object, page_assign, page);
    load(page);
    return true;
}

static void page_draw(void *self)
{
    Page *page = self;
    g_autoptr(GError) error = NULL;
    if (!page->view && !open_browser(page, &error))
        roda_object_fail(page->object, "%s", error->message);
    else if (window_resize(page->window, box_of(page)))
        controller_run(page->controller, "settle", NULL, NULL);
}

static void page_caught_up(void *self)
{
    picture_continue(((Page *)self)->picture);
}

static void page_act(void *self, RodaAction action, const char *anchor, gint64 offset)
{
    Page *page = self;
    const char *label = anchor ? areas_label(page->areas, anchor) : "";
    if (action == RODA_ACTION_START && page->is_spent)
        load(page);
    page->whole_runs |= !anchor && action == RODA_ACTION_START;
    if (!anchor || action == RODA_ACTION_START || action == RODA_ACTION_RESUME)
        follow_whole(page, action);
    if (label)
        controller_run(page->controller, "act", action_names[action], label);
}

static void page_set_settings(void *self, GVariant *changed)
{
    GVariantIter entries;
    g_variant_iter_init(&entries, changed);
    for (const char *name, *value; g_variant_iter_next(&entries, "{&s&s}", &name, &value);)
        controller_set(((Page *)self)->controller, "setting", name, value);
}

static void page_add_event(void *self, const char *anchor, const RodaArea *area)
{
    Page *page = self;
    controller_set(page->controller, "area", anchor, areas_add(page->areas, anchor, area->label));
}

static void page_remove_event(void *self, const char *anchor)
{
    Page *page = self;
    areas_remove(page->areas, anchor);
    controller_set(page->controller, "area", anchor, NULL);
}

static void page_key(void *self, const char *key, bool pressed)
{
    Page *page = self;
    if (page->state == OCCURRING)
        controller_run(page->controller, pressed ? "press" : "release", key, NULL);
}

static void page_pointer(void *self, RodaPointerAction action, int x, int y)
{
    Page *page = self;
    if (page->state != OCCURRING)
        return;
    window_point(page->window, action, x, y);
    if (action != RODA_POINTER_MOVE)
        controller_run(page->controller, "settle", NULL, NULL);
}

/* A page that is busy is no fault of the player's, so the answer does not wait for it. */
static void page_check(void *self)
{
    Page *page = self;
    if (page->controller)
        controller_check(page->controller);
    roda_object_confirm(page->object);
}

static void *page_prepare(RodaObject *object)
{
    const RodaRequest *request = roda_object_request(object);
    const char *scheme = g_uri_peek_scheme(request->uri);
    bool is_remote = g_strcmp0(scheme, "http") == 0 || g_strcmp0(scheme, "https") == 0;
    if (!is_remote && roda_object_file(object) < 0)
        return NULL;
    Page *page = g_new(Page, 1);
    *page = (Page){object, {object}, areas_new(object)};
    return page;
}

static void page_release(void *self)
{
    Page *page = self;
    controller_free(page->controller);
    picture_free(page->picture);
    window_free(page->window);
    areas_free(page->areas);
    g_free(page);
}

int main(void)
{
    static const RodaPlayer player = {
        .prepare = page_prepare,
        .release = page_release,
        .draw = page_draw,
        .act = page_act,
        .assign = page_assign,
        .set_settings = page_set_settings,
        .add_event = page_add_event,
        .remove_event = page_remove_event,
        .key = page_key,
        .pointer = page_pointer,
        .caught_up = page_caught_up,
        .check = page_check,
    };
    gateway_client_start();
    return roda_player_run(&player);
}
