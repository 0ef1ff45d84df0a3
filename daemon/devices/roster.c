#include "daemon/devices/private.h"
#include "daemon/devices/remote.h"
#include "daemon/presentation/device-host.h"

void member_free(void *data)
{
    Member *member = data;
    g_clear_pointer(&member->orders, g_variant_builder_unref);
    g_free(member->players);
    g_free(member);
}

Member *roster_find(const Devices *devices, guint32 number)
{
    for (guint i = 0; i < devices->members->len; i++)
        if (((Member *)devices->members->pdata[i])->number == number)
            return devices->members->pdata[i];
    return NULL;
}

const Member *roster_first(const Devices *devices, int device_class)
{
    for (guint i = 0; i < devices->members->len; i++)
        if (((Member *)devices->members->pdata[i])->device_class == device_class)
            return devices->members->pdata[i];
    return NULL;
}

static gboolean flush_orders(void *data)
{
    Devices *devices = data;
    devices->flush_source = 0;
    for (guint i = 0; i < devices->members->len; i++) {
        Member *member = devices->members->pdata[i];
        if (!member->orders || remotes_are_awaited(devices, member))
            continue;
        roda_export_emit(devices->export, "Orders",
                         g_variant_new("(ua(suv))", member->number, member->orders));
        member->last_awaited = 0;
        g_clear_pointer(&member->orders, g_variant_builder_unref);
    }
    return G_SOURCE_REMOVE;
}

void roster_flush(Devices *devices)
{
    if (!devices->flush_source)
        devices->flush_source = g_idle_add_full(G_PRIORITY_HIGH, flush_orders, devices, NULL);
}

static void begin_batch(Devices *devices, Member *member)
{
    if (!member->orders)
        member->orders = g_variant_builder_new(G_VARIANT_TYPE("a(suv)"));
    roster_flush(devices);
}

void roster_order(Devices *devices, Member *member, const char *name, guint32 object,
                  GVariant *arguments)
{
    begin_batch(devices, member);
    g_variant_builder_add(member->orders, "(suv)", name, object, arguments);
}

/* Documents see each change as an attribution, so one that changes nothing is not made. */
static void set_variable(Devices *devices, const char *name, const char *value)
{
    const char *current = settings_get(receiver_settings(devices->spec.receiver), name);
    if (!g_str_equal(current ? current : "", value))
        receiver_set_setting(devices->spec.receiver, name, value);
}

static void set_class_variable(Devices *devices, const char *stem, int device_class,
                               const char *value)
{
    g_autofree char *name = g_strdup_printf("system.%s(%d)", stem, device_class);
    set_variable(devices, name, value);
}

/* The players that every device of the class has. */
static char *common_players(const Devices *devices, const Member *first)
{
    g_auto(GStrv) names = g_strsplit(first->players, ",", -1);
    GString *common = g_string_new(NULL);
    for (char **name = names; *name; name++) {
        bool is_everywhere = true;
        for (guint i = 0; i < devices->members->len; i++) {
            const Member *member = devices->members->pdata[i];
            g_auto(GStrv) own = g_strsplit(member->players, ",", -1);
            is_everywhere &= member->device_class != first->device_class ||
                             g_strv_contains((const char *const *)own, *name);
        }
        if (is_everywhere)
            g_string_append_printf(common, "%s%s", common->len ? "," : "", *name);
    }
    return g_string_free(common, FALSE);
}

static int count_members(const Devices *devices, int device_class)
{
    int count = 0;
    for (guint i = 0; i < devices->members->len; i++)
        count += ((Member *)devices->members->pdata[i])->device_class == device_class;
    return count;
}

/* H.761 table 7-6. The count comes last, so that a link on it finds the rest in place. */
static void describe_class(Devices *devices, int device_class)
{
    const Member *first = roster_first(devices, device_class);
    bool is_passive = device_class == DEVICE_PASSIVE_CLASS;
    g_autofree char *size = first ? g_strdup_printf("%d,%d", first->height, first->width) : NULL;
    g_autofree char *players = !first       ? NULL
                               : is_passive ? devices_list_players(devices)
                                            : common_players(devices, first);
    int classes = 0;
    for (int each = DEVICE_PASSIVE_CLASS; each <= MAX_DEVICE_CLASS; each++)
        classes += roster_first(devices, each) != NULL;
    g_autofree char *class_count = g_strdup_printf("%d", classes);
    g_autofree char *device_count = g_strdup_printf("%d", count_members(devices, device_class));

    if (first && is_passive)
        devices_size_passive_screen(devices, first->width, first->height);
    set_class_variable(devices, "classType", device_class, is_passive ? "passive" : "active");
    set_class_variable(devices, "screenSize", device_class, size ? size : "");
    set_class_variable(devices, "screenGraphicSize", device_class, size ? size : "");
    set_class_variable(devices, "audioType", device_class, first ? "stereo" : "");
    set_class_variable(devices, "info", device_class, players ? players : "");
    set_variable(devices, "system.classNumber", class_count);
    set_class_variable(devices, "devNumber", device_class, device_count);
    for (guint i = 0; i < devices->shows->len; i++)
        presentation_note_devices(show_presentation(devices->shows->pdata[i]));
    stage_commit(devices->spec.stage);
}

void roster_join(Devices *devices, const Member *given)
{
    receiver_catch_up(devices->spec.receiver);
    Member *member = g_memdup2(given, sizeof *given);
    member->players = g_strdup(given->players);
    g_ptr_array_add(devices->members, member);
    if (member->device_class >= DEVICE_FIRST_ACTIVE_CLASS) {
        begin_batch(devices, member);
        remotes_bring_up(devices, member);
    }
    if (member->device_class)
        describe_class(devices, member->device_class);
    member->last_awaited = devices->last_remote;
}

void roster_leave(Devices *devices, Member *member)
{
    int device_class = member->device_class;
    g_ptr_array_remove(devices->members, member);
    if (device_class)
        describe_class(devices, device_class);
}
