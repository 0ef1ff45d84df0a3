#include "daemon/receiver/overlays.h"

#include <string.h>

#include "common/process/scratch.h"
#include "daemon/display/layer-keys.h"
#include "daemon/ncl/loader.h"
#include "daemon/ncl/uri.h"
#include "protocol/time-value.h"

enum {
    MAX_OVERLAYS = 16,
    MAX_DIAGNOSTICS = 20,
    BANNER_LINES_PER_SCREEN = 20,
};

typedef struct {
    Overlays *owner;
    guint32 number;
    Scratch *folder; /* of a banner's text */
    NclDocument *document;
    NclDiagnostics *diagnostics;
    Layer *layer;
    LiveHost *host;
    RodaCall *call; /* until it is on the screen */
} Overlay;

struct Overlays {
    LiveHostSpec screen;
    void (*progressed)(void *data);
    GPtrArray *list;
    guint32 last_number;
    guint sweeper;
};

static void overlay_free(Overlay *overlay)
{
    if (overlay->call)
        roda_call_fail(overlay->call, RODA_ERROR_UNAVAILABLE, "it ended before it was shown");
    live_host_free(overlay->host);
    if (overlay->layer) {
        display_remove_layer(overlay->layer);
        display_commit(overlay->owner->screen.display);
    }
    ncl_document_free(overlay->document);
    ncl_diagnostics_free(overlay->diagnostics);
    scratch_free(overlay->folder);
    g_free(overlay);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Overlay, overlay_free)

Overlays *overlays_new(const LiveHostSpec *screen, void (*progressed)(void *data))
{
    Overlays overlays = {*screen, progressed,
                         g_ptr_array_new_with_free_func((GDestroyNotify)overlay_free)};
    return g_memdup2(&overlays, sizeof overlays);
}

void overlays_free(Overlays *overlays)
{
    g_ptr_array_unref(overlays->list);
    g_clear_handle_id(&overlays->sweeper, g_source_remove);
    g_free(overlays);
}

static void sweep(void *data)
{
    Overlays *overlays = data;
    overlays->sweeper = 0;
    for (guint i = overlays->list->len; i > 0; i--)
        if (live_host_has_ended(((Overlay *)overlays->list->pdata[i - 1])->host))
            g_ptr_array_remove_index(overlays->list, i - 1);
}

static void on_started(void *data, gint64 time_zero)
{
    Overlay *overlay = data;
    RodaCall *call = g_steal_pointer(&overlay->call);
    const GPtrArray *faults = ncl_diagnostics_sorted(overlay->diagnostics);
    if (presentation_is_running(live_host_peek(overlay->host)))
        roda_call_return(call, g_variant_new("(u)", overlay->number));
    else
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "%s",
                       faults->len ? ((NclDiagnostic *)faults->pdata[0])->message
                                   : "it has nothing to show");
}

static void on_ended(void *data)
{
    Overlays *overlays = ((Overlay *)data)->owner;
    if (!overlays->sweeper)
        overlays->sweeper = g_idle_add_once(sweep, overlays);
}

static void on_progress(void *data)
{
    const Overlays *overlays = ((Overlay *)data)->owner;
    overlays->progressed(overlays->screen.data);
}

static void ignore_transition(void *data, const RodaEventLine *event)
{
}

static void ignore_setting(void *data, const char *name)
{
}

/* It is in no base, so it has none to edit. */
static bool ignore_edit(void *data, const EditRequest *request)
{
    return true;
}

static void append_property(GString *markup, const char *name, const char *value)
{
    g_autofree char *element =
        g_markup_printf_escaped("<property name=\"%s\" value=\"%s\"/>", name, value);
    g_string_append(markup, element);
}

static char *write_banner(Overlay *overlay, const char *text, GString *properties, GError **error)
{
    if (!(overlay->folder = scratch_new(error)))
        return NULL;
    g_autofree char *path = g_build_filename(scratch_path(overlay->folder), "banner.txt", NULL);
    g_autofree char *size =
        g_strdup_printf("%d", MAX(overlay->owner->screen.height / BANNER_LINES_PER_SCREEN, 1));
    const char *const look[][2] = {{"bounds", "0,0,100%,20%"}, {"background", "maroon"},
                                   {"fontColor", "white"},     {"fontWeight", "bold"},
                                   {"textAlign", "center"},    {"fontSize", size}};
    for (size_t i = 0; i < G_N_ELEMENTS(look); i++)
        append_property(properties, look[i][0], look[i][1]);
    return g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, error)
               ? g_filename_to_uri(path, NULL, error)
               : NULL;
}

static GString *write_document(Overlay *overlay, const char *source, GVariant *options,
                               GError **error)
{
    const char *text = NULL, *name, *value;
    gint64 duration = 0;
    g_autoptr(GVariantIter) given = NULL;
    g_variant_lookup(options, "text", "&s", &text);
    bool has_duration = g_variant_lookup(options, "duration", "x", &duration);
    if (!*source == !text || (has_duration && (duration <= 0 || duration > RODA_TIME_MAX))) {
        g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS,
                    "an overlay has either a source or a text, and any duration is above 0");
        return NULL;
    }
    g_autoptr(GString) markup = g_string_new(NULL);
    g_autofree char *uri =
        text ? write_banner(overlay, text, markup, error) : ncl_uri_from_argument(source);
    if (!uri)
        return NULL;
    g_variant_lookup(options, "properties", "a{ss}", &given);
    while (given && g_variant_iter_next(given, "{&s&s}", &name, &value))
        append_property(markup, name, value);
    g_autofree char *length = g_strdup_printf(
        "%" G_GINT64_FORMAT ".%06ds", duration / G_USEC_PER_SEC, (int)(duration % G_USEC_PER_SEC));
    if (has_duration)
        append_property(markup, "explicitDur", length);
    g_autofree char *opening = g_markup_printf_escaped(
        "<ncl id=\"overlay\" xmlns=\"http://www.ncl.org.br/NCL3.0/EDTVProfile\"><body>"
        "<port id=\"entry\" component=\"content\"/><media id=\"content\" src=\"%s\">",
        uri);
    g_string_append(g_string_prepend(markup, opening), "</media></body></ncl>");
    return g_steal_pointer(&markup);
}

/* It imports nothing, so this does not block. It lies beside its content, for a script's root. */
static bool load(Overlay *overlay, const char *source, GString *markup, GError **error)
{
    g_autoptr(GBytes) text = g_string_free_to_bytes(markup);
    g_autofree char *uri =
        ncl_uri_from_argument(overlay->folder ? scratch_path(overlay->folder) : source);
    g_autofree char *own_uri = g_strconcat(uri, overlay->folder ? "/" : "", ".overlay", NULL);
    overlay->diagnostics = ncl_diagnostics_new_for_edit(false);
    overlay->document =
        ncl_load(own_uri, "(overlay)", &(NclLoadSpec){.text = text}, overlay->diagnostics);
    if (!overlay->document) {
        g_autofree char *report = ncl_diagnostics_text(overlay->diagnostics);
        g_set_error_literal(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS, g_strchomp(report));
        return false;
    }
    ncl_diagnostics_free(overlay->diagnostics);
    overlay->diagnostics = ncl_diagnostics_new(false, MAX_DIAGNOSTICS);
    ncl_diagnostics_print_live(overlay->diagnostics);
    return true;
}

static void open_host(Overlay *overlay)
{
    static const LiveHostEvents events = {on_started,  ignore_transition, on_ended,
                                          on_progress, ignore_setting,    ignore_edit};
    LiveHostSpec spec = overlay->owner->screen;
    LayerState state = layer_keys_initial.state;
    state.look.width = spec.width;
    state.look.height = spec.height;
    state.visible = true;
    state.z = G_MAXINT;
    state.order = overlay->number;
    overlay->layer = display_add_layer(spec.display);
    display_update_layer(overlay->layer, &state, NULL, 0);
    spec.events = &events;
    spec.data = overlay;
    spec.parent = overlay->layer;
    overlay->host = live_host_new(overlay->document, overlay->diagnostics, &spec);
}

void overlays_show(Overlays *overlays, RodaCall *call, GVariant *arguments)
{
    static const RodaOption known[] = {
        {"text", "s"}, {"properties", "a{ss}"}, {"duration", "x"}, {0}};
    const char *source;
    g_autoptr(GVariant) options = NULL;
    g_variant_get(arguments, "(&s@a{sv})", &source, &options);
    g_autoptr(GError) error = NULL;
    g_autoptr(Overlay) overlay = g_new0(Overlay, 1);
    overlay->owner = overlays;
    GString *markup = NULL;
    if (overlays->list->len >= MAX_OVERLAYS)
        error = g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE,
                            "%d overlays are being shown already", MAX_OVERLAYS);
    if (error || !roda_options_check(options, known, &error) ||
        !(markup = write_document(overlay, source, options, &error)) ||
        !load(overlay, source, markup, &error)) {
        roda_call_fail_with(call, error);
        return;
    }
    overlay->number = ++overlays->last_number;
    overlay->call = call;
    open_host(overlay);
    g_ptr_array_add(overlays->list, g_steal_pointer(&overlay));
}

void overlays_hide(Overlays *overlays, RodaCall *call, GVariant *arguments)
{
    guint32 number;
    g_variant_get(arguments, "(u)", &number);
    for (guint i = 0; i < overlays->list->len; i++) {
        if (((Overlay *)overlays->list->pdata[i])->number == number) {
            g_ptr_array_remove_index(overlays->list, i);
            overlays->progressed(overlays->screen.data);
            roda_call_return(call, NULL);
            return;
        }
    }
    roda_call_fail(call, RODA_ERROR_NOT_FOUND, "the overlay %u is not being shown", number);
}

void overlays_note_devices(Overlays *overlays)
{
    for (guint i = 0; i < overlays->list->len; i++)
        presentation_note_devices(
            live_host_presentation(((Overlay *)overlays->list->pdata[i])->host));
}

void overlays_note_frame(Overlays *overlays, guint64 serial, gint64 moment)
{
    for (guint i = 0; i < overlays->list->len; i++)
        live_host_note_frame(((Overlay *)overlays->list->pdata[i])->host, serial, moment);
}

guint overlays_count_undrawn(const Overlays *overlays)
{
    guint count = 0;
    for (guint i = 0; i < overlays->list->len; i++)
        count += live_host_count_undrawn(((Overlay *)overlays->list->pdata[i])->host);
    return count;
}
