#include "daemon/presentation/events/variable-changes.h"

#include "daemon/ncl/names.h"
#include "daemon/ncl/variables.h"
#include "daemon/presentation/events/event.h"
#include "daemon/presentation/model/dirty.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/properties/variables.h"

static void send_variables(const Media *script, const char *const *names, guint count)
{
    const App *app = script->node->app;
    Playback *playback = script->contents[CONTENT_MAIN]->playback;
    GVariantBuilder builder = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{ss}"));
    for (guint i = 0; i < count; i++)
        g_variant_builder_add(&builder, "{ss}", names[i], variable_get(app, names[i]));
    g_autoptr(GVariant) variables = g_variant_ref_sink(g_variant_builder_end(&builder));
    if (playback)
        app->presentation->spec.host.players->set_settings(playback, variables);
}

void variables_subscribe(Media *script)
{
    App *app = script->node->app;
    g_autoptr(GHashTable) names = g_hash_table_new(ncl_name_hash, g_str_equal);
    settings_collect_names(app->presentation->spec.settings, names);
    g_autoptr(GList) own = g_hash_table_get_keys(app->variables);
    for (GList *each = own; each; each = each->next)
        g_hash_table_add(names, each->data);
    guint count;
    g_autofree const char **list = (const char **)g_hash_table_get_keys_as_array(names, &count);
    send_variables(script, list, count);
    queue_enter(&app->presentation->scripts, &script->in_scripts, script);
}

static void tell_scripts(const App *app, const char *name)
{
    FOR_EACH (Media, script, &app->presentation->scripts)
        if (script->node->app == app || !variable_is_own(name))
            send_variables(script, &name, 1);
}

static void note_focus_request(App *app, const char *name)
{
    if (g_str_equal(name, NCL_CURRENT_FOCUS))
        app->focus_requested = app->focus_unsettled = true;
    if (g_str_equal(name, NCL_CURRENT_KEY_MASTER))
        app->entered = false;
}

void variable_store(App *app, const char *name, const char *value)
{
    if (variable_is_own(name))
        g_hash_table_insert(app->variables, g_strdup(name), g_strdup(value));
    else
        settings_set(app->presentation->spec.settings, name, value);
    app->presentation->look_ahead_is_due = true;
    note_focus_request(app, name);
    tell_scripts(app, name);
    if (ncl_variable_group(name) == NCL_GROUP_DEFAULT)
        FOR_EACH (App, each, &app->presentation->apps)
            if (each->focus)
                dirty_mark(each->focus);
}

static Event *event_of(const App *app, const char *name)
{
    Property *property = app->settings ? property_existing(app->settings, name) : NULL;
    return property && property->event.state == NCL_SLEEPING ? &property->event : NULL;
}

void variable_announce(App *app, const char *name, const char *value)
{
    Event *event = event_of(app, name);
    if (event)
        event_transition(event, NCL_START, NULL);
    g_hash_table_insert(app->variables, g_strdup(name), g_strdup(value));
    tell_scripts(app, name);
    if (event)
        event_transition(event, NCL_STOP, value);
}

static void share(Presentation *presentation, const App *origin, const char *name)
{
    FOR_EACH (App, other, &presentation->apps) {
        Event *event = other == origin ? NULL : event_of(other, name);
        if (event && other->body->whole.state != NCL_SLEEPING) {
            event_transition(event, NCL_START, NULL);
            event_transition(event, NCL_STOP, variable_get(other, name));
        }
    }
}

void variable_share(App *app, const char *name)
{
    const PresentationHost *host = &app->presentation->spec.host;
    if (variable_is_own(name))
        return;
    share(app->presentation, app, name);
    if (host->setting_changed)
        host->setting_changed(host->data, name);
}

void variable_note_foreign(Presentation *presentation, const char *name)
{
    g_autofree char *value = g_strdup(settings_get(presentation->spec.settings, name));
    if (!value)
        return;
    variable_store(presentation->app, name, value);
    share(presentation, NULL, name);
}

void variables_declare(App *app, const NclElement *settings)
{
    Settings *receiver = app->presentation->spec.settings;
    /* That of an imported document is ignored (H.761 7.2.11). */
    if (settings->document != app->document)
        return;
    NCL_FOR_EACH_CHILD (child, settings) {
        const NclParam *param = NCL_AS(Param, child);
        if (child->kind != NCL_PROPERTY || !param->value)
            continue;
        g_autofree char *name = ncl_variable_canonical(param->name);
        const char *known = settings_get(receiver, name);
        if (!ncl_variable_is_read_only(name)) {
            if (!settings_is_set(receiver, name))
                variable_store(app, name, param->value);
        } else if (!known) {
            g_hash_table_insert(app->variables, g_steal_pointer(&name), g_strdup(param->value));
        } else if (!g_str_equal(known, param->value)) {
            ncl_report(app->presentation->spec.diagnostics, NCL_WARNING, child,
                       "\"%s\" is the receiver's to set, and stays \"%s\"", name, known);
        }
    }
}
