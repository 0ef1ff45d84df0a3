/* What a player says of an object, as signals to the caller that owns it. */
#include "players/kit/kit-private.h"

#include "common/report.h"

static const char *const transition_names[] = {
    [RODA_ACTION_START] = "starts",   [RODA_ACTION_STOP] = "stops",
    [RODA_ACTION_ABORT] = "aborts",   [RODA_ACTION_PAUSE] = "pauses",
    [RODA_ACTION_RESUME] = "resumes",
};

/* A probe has no number, and a player that names an object it was not given is cut off. */
static void emit(RodaObject *object, const char *signal, GVariant *arguments)
{
    if (object->request.probe)
        g_variant_unref(g_variant_ref_sink(arguments));
    else
        roda_export_emit_to(object->service->export, object->service->caller, signal, arguments);
}

void roda_object_report_position(RodaObject *object, gint64 position, bool advancing)
{
    emit(object, "Position",
         g_variant_new("(uxxb)", object->number, position, g_get_monotonic_time(), advancing));
}

void roda_object_report_end(RodaObject *object)
{
    object->state = KIT_STOPPED;
    kit_object_wake(object);
    emit(object, "Ended", g_variant_new("(u)", object->number));
}

void roda_object_report_transition(RodaObject *object, const char *type, const char *anchor,
                                   RodaAction action, const char *value)
{
    emit(object, "Transition",
         g_variant_new("(us@ss@s)", object->number, type, roda_text_value(anchor),
                       transition_names[action], roda_text_value(value)));
}

void roda_object_report_attribution(RodaObject *object, const char *name, const char *value)
{
    roda_object_report_transition(object, "attribution", name, RODA_ACTION_START, value);
}

void roda_object_report_selection(RodaObject *object, const char *anchor)
{
    roda_object_report_transition(object, "selection", anchor, RODA_ACTION_STOP, NULL);
}

void roda_object_request_setting(RodaObject *object, const char *name, const char *value)
{
    emit(object, "SettingRequested",
         g_variant_new("(u@s@s)", object->number, roda_text_value(name), roda_text_value(value)));
}

void roda_object_request_edit(RodaObject *object, const char *command, const char *const *arguments,
                              gint64 delay)
{
    GVariantBuilder words = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_STRING_ARRAY);
    for (; *arguments; arguments++)
        g_variant_builder_add_value(&words, roda_text_value(*arguments));
    emit(object, "EditRequested",
         g_variant_new("(u@sasx)", object->number, roda_text_value(command), &words, delay));
}

void roda_object_request_information(RodaObject *object, const char *topic)
{
    emit(object, "InformationRequested",
         g_variant_new("(u@s)", object->number, roda_text_value(topic)));
}

G_GNUC_PRINTF(2, 0)
static char *describe_fault(RodaObject *object, const char *format, va_list arguments)
{
    g_autofree char *path = kit_file_path(object->request.uri);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    return g_strdup_printf("%s: %s", path ? path : object->request.uri, cause);
}

void roda_object_fail(RodaObject *object, const char *format, ...)
{
    if (object->failure)
        return;
    va_list arguments;
    va_start(arguments, format);
    object->failure = describe_fault(object, format, arguments);
    va_end(arguments);
    if (object->prepared)
        emit(object, "Failed",
             g_variant_new("(u@s)", object->number, roda_text_value(object->failure)));
    roda_object_confirm(object);
    roda_object_unhold(object);
}

void roda_object_warn(RodaObject *object, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *fault = describe_fault(object, format, arguments);
    va_end(arguments);
    roda_report(*object->request.name ? object->request.name : NULL, "warning", "%s", fault);
}
