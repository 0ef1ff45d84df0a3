#include "clients/cli/status.h"

#include <stdio.h>

#include "clients/cli/buses.h"
#include "clients/cli/json.h"
#include "clients/cli/remote.h"
#include "clients/cli/tune.h"
#include "protocol/bus/interfaces.h"
#include "protocol/escape.h"

enum {
    COLUMNS = 5
};

/* The first result of a method that takes no arguments. */
static GVariant *ask(RodaProxy *proxy, const char *method, GError **error)
{
    g_autoptr(GVariant) results = roda_proxy_call_wait(proxy, method, NULL, CALL_TIMEOUT_MS, error);
    return results ? g_variant_get_child_value(results, 0) : NULL;
}

/* The properties of each object that has an interface, with their names in lower case. */
static GVariant *select_objects(GVariant *managed, const RodaInterface *interface)
{
    g_auto(GVariantBuilder) list = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("aa{sv}"));
    GVariantIter objects;
    g_variant_iter_init(&objects, managed);
    const char *path, *name;
    for (GVariant *interfaces;
         g_variant_iter_loop(&objects, "{&o@a{sa{sv}}}", &path, &interfaces);) {
        g_autoptr(GVariantIter) properties = NULL;
        if (!g_variant_lookup(interfaces, interface->name, "a{sv}", &properties))
            continue;
        g_variant_builder_open(&list, G_VARIANT_TYPE_VARDICT);
        for (GVariant *value; g_variant_iter_loop(properties, "{&sv}", &name, &value);) {
            g_autofree char *key = g_ascii_strdown(name, -1);
            g_variant_builder_add(&list, "{sv}", key, value);
        }
        g_variant_builder_add(&list, "{sv}", "path", g_variant_new_object_path(path));
        g_variant_builder_close(&list);
    }
    return g_variant_builder_end(&list);
}

static GVariant *gather(const Remote *remote, GError **error)
{
    g_autoptr(RodaProxy) manager = roda_proxy_new(remote->bus, remote->owner, RODA_FORMATTER_PATH,
                                                  &roda_bus_object_manager, NULL, NULL);
    g_autoptr(GVariant) objects = ask(remote->formatter, "ListObjects", error);
    g_autoptr(GVariant) settings = objects ? ask(remote->formatter, "ListSettings", error) : NULL;
    g_autoptr(GVariant) managed = settings ? ask(manager, "GetManagedObjects", error) : NULL;
    g_autoptr(GVariant) channel = managed ? ask(remote->formatter, "GetChannel", error) : NULL;
    if (!channel)
        return NULL;
    return g_variant_ref_sink(g_variant_new_parsed(
        "{'address': %v, 'bases': %v, 'documents': %v, 'objects': %v, 'players': %v, 'settings': "
        "%v, 'channel': %v}",
        roda_text_value(remote->address), select_objects(managed, &roda_base1),
        select_objects(managed, &roda_document1), objects, select_objects(managed, &roda_process1),
        settings, channel));
}

static const char *text_of(GVariant *item, const char *key)
{
    const char *text = "";
    g_variant_lookup(item, key, "&s", &text);
    return text;
}

static bool flag_of(GVariant *item, const char *key)
{
    gboolean flag = FALSE;
    g_variant_lookup(item, key, "b", &flag);
    return flag;
}

/* The items of one of the status's lists that are in a base and an application; NULL is any. */
static GPtrArray *items_in(GVariant *status, const char *list, const char *base,
                           const char *application)
{
    GPtrArray *items = g_ptr_array_new_with_free_func((GDestroyNotify)g_variant_unref);
    g_autoptr(GVariant) all = g_variant_lookup_value(status, list, NULL);
    for (size_t i = 0; i < g_variant_n_children(all); i++) {
        g_autoptr(GVariant) item = g_variant_get_child_value(all, i);
        if ((!base || g_str_equal(text_of(item, "base"), base)) &&
            (!application || g_str_equal(text_of(item, "application"), application)))
            g_ptr_array_add(items, g_steal_pointer(&item));
    }
    return items;
}

static void add_row(GPtrArray *cells, const char *branch, const char *const texts[COLUMNS])
{
    for (int column = 0; column < COLUMNS; column++) {
        GString *cell = g_string_new(column ? "" : branch);
        roda_append_escaped(cell, texts[column]);
        g_ptr_array_add(cells, g_string_free(cell, FALSE));
    }
}

static void add_objects(GPtrArray *cells, const GPtrArray *objects, const char *trunk)
{
    for (guint i = 0; i < objects->len; i++) {
        GVariant *object = objects->pdata[i];
        guint32 pid = 0;
        g_variant_lookup(object, "pid", "u", &pid);
        g_autofree char *branch = g_strconcat(trunk, i + 1 < objects->len ? "├─ " : "└─ ", NULL);
        g_autofree char *process = pid ? g_strdup_printf("%u", pid) : g_strdup("");
        g_autofree char *state = g_strconcat(text_of(object, "state"),
                                             flag_of(object, "focused") ? ", focused" : "", NULL);
        add_row(cells, branch,
                (const char *[]){text_of(object, "id"), state, text_of(object, "player"), process,
                                 text_of(object, "uri")});
    }
}

static void add_base(GPtrArray *cells, GVariant *status, GVariant *base)
{
    const char *id = text_of(base, "id");
    add_row(cells, "",
            (const char *[]){id, flag_of(base, "active") ? "active" : "inactive", "", "",
                             text_of(base, "location")});
    g_autoptr(GPtrArray) documents = items_in(status, "documents", id, NULL);
    for (guint i = 0; i < documents->len; i++) {
        GVariant *document = documents->pdata[i];
        bool is_last = i + 1 == documents->len;
        add_row(cells, is_last ? "└─ " : "├─ ",
                (const char *[]){text_of(document, "id"), text_of(document, "state"), "", "",
                                 text_of(document, "uri")});
        g_autoptr(GPtrArray) objects = items_in(status, "objects", id, text_of(document, "id"));
        add_objects(cells, objects, is_last ? "   " : "│  ");
    }
}

static void append_tree(GString *out, GVariant *status)
{
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) bases = items_in(status, "bases", NULL, NULL);
    add_row(cells, "", (const char *[]){"ID", "STATE", "PLAYER", "PID", "CONTENT"});
    for (guint i = 0; i < bases->len; i++)
        add_base(cells, status, bases->pdata[i]);

    long widths[COLUMNS] = {0};
    for (guint i = 0; i < cells->len; i++)
        widths[i % COLUMNS] = MAX(widths[i % COLUMNS], g_utf8_strlen(cells->pdata[i], -1));
    /* Blanks are owed until something follows them, so that no line ends with any. */
    long owed = 0;
    for (guint i = 0; i < cells->len; i++) {
        const char *cell = cells->pdata[i];
        if (*cell) {
            g_string_append_printf(out, "%*s%s", (int)owed, "", cell);
            owed = 0;
        }
        owed += widths[i % COLUMNS] - g_utf8_strlen(cell, -1) + 2;
        if (i % COLUMNS == COLUMNS - 1) {
            g_string_append_c(out, '\n');
            owed = 0;
        }
    }
}

static guint32 number_of(GVariant *item, const char *key)
{
    guint32 number = 0;
    g_variant_lookup(item, key, "u", &number);
    return number;
}

static void append_line(GString *out, const char *line)
{
    roda_append_escaped(out, line);
    g_string_append_c(out, '\n');
}

/* The services and applications of a channel, each with its name if it has one. */
static void append_items(GString *out, GVariant *channel, const char *list)
{
    g_autoptr(GVariant) items = g_variant_lookup_value(channel, list, G_VARIANT_TYPE("aa{sv}"));
    for (size_t i = 0; items && i < g_variant_n_children(items); i++) {
        g_autoptr(GVariant) item = g_variant_get_child_value(items, i);
        g_autoptr(GString) line = g_string_new(NULL);
        bool is_service = g_str_equal(list, "services");
        if (is_service)
            g_string_printf(line, "  service %u", number_of(item, "id"));
        else
            g_string_printf(line, "  application %s", text_of(item, "id"));
        if (*text_of(item, "name"))
            g_string_append_printf(line, " \"%s\"", text_of(item, "name"));
        if (!is_service)
            g_string_append_printf(line, ": %s, %s", text_of(item, "control"),
                                   text_of(item, "state"));
        if (flag_of(item, "partial"))
            g_string_append(line, ", one-seg");
        if (is_service && number_of(item, "id") == number_of(channel, "service"))
            g_string_append(line, ", tuned");
        append_line(out, line->str);
    }
}

static void append_channel(GString *out, GVariant *status)
{
    g_autoptr(GVariant) channel = g_variant_lookup_value(status, "channel", NULL);
    if (!g_variant_n_children(channel))
        return;
    g_autofree char *loading = channel_describe_loading(channel);
    const char *cause = text_of(channel, "cause");
    g_autofree char *line = g_strdup_printf("channel %s: %s%s%s%s%s", text_of(channel, "source"),
                                            text_of(channel, "signal"), *cause ? ": " : "", cause,
                                            loading ? ", loading " : "", loading ? loading : "");
    g_string_append_c(out, '\n');
    append_line(out, line);
    append_items(out, channel, "services");
    append_items(out, channel, "applications");
}

bool verb_status(const Command *command, GError **error)
{
    g_auto(Remote) remote = {0};
    g_autoptr(GVariant) status =
        remote_open(&remote, command->address, error) ? gather(&remote, error) : NULL;
    if (!status)
        return false;
    g_autoptr(GString) out = g_string_new(NULL);
    if (command->json) {
        json_append(out, status);
    } else {
        append_tree(out, status);
        append_channel(out, status);
    }
    fputs(out->str, stdout);
    return true;
}
