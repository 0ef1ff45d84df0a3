#include "daemon/supervisor/process.h"

#include <unistd.h>

#include "common/report.h"
#include "daemon/supervisor/contract.h"
#include "protocol/bus/interfaces.h"

enum {
    RELEASE_TIMEOUT_MS = 1000,
    MOVE_TIMEOUT_MS = 30000,
    PARTITIONS_PER_SPLIT = 4,
    MAX_TURNS = 10,
};

/* A service may still have the objects of an earlier connection, so its numbers never repeat. */
static guint32 last_service_number;

static void cut_off(Process *process, const char *breach)
{
    peer_cut_off(process->peer, BLAME_BREACH, "was cut off: it %s", breach);
}

static void deliver(Process *process, const char *name, GVariant *arguments)
{
    guint32 number;
    g_variant_get_child(arguments, 0, "u", &number);
    const PlayerObject *object = g_hash_table_lookup(process->objects, GUINT_TO_POINTER(number));
    const char *breach = object ? contract_check_signal(process->player, name, arguments) : NULL;
    /* It may not have heard of a Release yet, and a service may be addressing another receiver. */
    if (process->grant && (!number || number > process->last_number))
        breach = "spoke of an object that is not its own";
    if (breach)
        cut_off(process, breach);
    else if (object && object->events)
        object->events->signal(object->data, name, arguments);
}

#define RELAY(name)                                                                                \
    static void on_##name(void *process, GVariant *arguments)                                      \
    {                                                                                              \
        deliver(process, #name, arguments);                                                        \
    }
RELAY(Position)
RELAY(Ended)
RELAY(Failed)
RELAY(Transition)
RELAY(SettingRequested)
RELAY(EditRequested)
RELAY(InformationRequested)

static const RodaSignal signals[] = {{"Position", on_Position},
                                     {"Ended", on_Ended},
                                     {"Failed", on_Failed},
                                     {"Transition", on_Transition},
                                     {"SettingRequested", on_SettingRequested},
                                     {"EditRequested", on_EditRequested},
                                     {"InformationRequested", on_InformationRequested},
                                     {0}};

static int compare_numbers(const void *a, const void *b)
{
    return (a > b) - (a < b);
}

/*
 * The objects of a spawned process are dealt into new partitions, so that repeated deaths close in
 * on the one that causes them. A service cannot be split: its objects take turns, and the latest to
 * have come is blamed.
 */
static Loss loss_of(const Process *process, guint place, guint count, guint32 first_partition)
{
    Blame blame = process->lacks_display ? BLAME_NONE : peer_blame(process->peer);
    if (process->grant)
        return (Loss){blame, count > 1, first_partition + place % PARTITIONS_PER_SPLIT};
    return (Loss){blame, place + 1 < count && peer_pid(process->peer), .turns = MAX_TURNS};
}

static void tell_objects(Process *process, const char *fate)
{
    static guint32 next_partition = 1;
    g_autofree char *cause = g_strdup_printf("the %s player %s", process->player->name, fate);
    g_autoptr(GList) numbers =
        g_list_sort(g_hash_table_get_keys(process->objects), compare_numbers);
    guint place = 0, count = g_list_length(numbers);
    for (GList *number = numbers; number; number = number->next) {
        /* Hearing of one object may free others. */
        PlayerObject *object = g_hash_table_lookup(process->objects, number->data);
        if (!object)
            continue;
        if (!place && process->player->is_restorable && object->events) {
            RodaAbout about = {object->document, object->name, process->player->name,
                               peer_pid(process->peer)};
            roda_report_about(&about, NULL, "warning", "%s, while it had \"%s\"%s", cause,
                              object->name ? object->name : "", count > 1 ? " and others" : "");
        }
        g_hash_table_remove(process->objects, number->data);
        object->process = NULL;
        object->loss = loss_of(process, place++, count, next_partition);
        if (object->events)
            object->events->lost(object->data, cause);
    }
    next_partition += PARTITIONS_PER_SPLIT;
}

static void on_lost(void *data, const char *fate)
{
    Process *process = data;
    process->retiring = true;
    if (g_hash_table_size(process->objects))
        tell_objects(process, fate);
    process->gone(process);
}

static gboolean is_loading(void *number, void *object, void *unused)
{
    return !((PlayerObject *)object)->has_loaded;
}

/* A script cannot be brought back, so it is left to its own limits while it computes. */
static bool is_working(void *data)
{
    const Process *process = data;
    return (process->player->is_imperative && !process->player->is_restorable) ||
           g_hash_table_find(process->objects, is_loading, NULL);
}

static void on_moved(void *data, GVariant *results, const GError *error)
{
    Process *process = data;
    if (results)
        process->lacks_display = false;
    else if (peer_bus(process->peer) && !roda_bus_is_closed(peer_bus(process->peer)))
        peer_cut_off(process->peer, BLAME_NONE, "could not move to the new compositor");
}

/* A service that refuses may have a way of its own to the screen, or only make sound. */
static void send_display(Process *process, RodaReplyFunc done)
{
    int fd = process->display.connect(process->display.data, &process->client);
    if (fd < 0) {
        peer_cut_off(process->peer, BLAME_CRASH, "could not be connected to the compositor");
        return;
    }
    roda_proxy_call(peer_proxy(process->peer), "SetDisplay", g_variant_new("(h)", fd),
                    MOVE_TIMEOUT_MS, done, process);
    close(fd);
}

void process_send_display(Process *process)
{
    if (process->display.connect && process_is_usable(process))
        send_display(process, on_moved);
}

Process *process_start(const Process *model, GError **error)
{
    Process *process = g_memdup2(model, sizeof *model);
    const PlayerInfo *player = process->player;
    const DisplayConnector *display = &process->display;
    process->objects = g_hash_table_new(NULL, NULL);
    process->began = g_get_monotonic_time();
    PeerSpec spec = {
        (const char *const *)player->command,
        player->bus_name,
        RODA_PLAYER_PATH,
        &roda_player1,
        signals,
        display->connect && player->command ? display->connect(display->data, &process->client)
                                            : -1,
        process->grant,
        .is_player = true,
        .is_working = is_working,
        .lost = on_lost,
        .data = process,
    };
    process->peer = peer_start(&spec, error);
    if (spec.wayland_fd >= 0)
        close(spec.wayland_fd);
    if (!process->peer)
        g_clear_pointer(&process, process_free);
    else if (display->connect && !player->command)
        send_display(process, NULL);
    return process;
}

void process_free(Process *process)
{
    peer_free(process->peer);
    grant_free(process->grant);
    g_hash_table_unref(process->objects);
    g_free(process);
}

void process_let_go(Process *process)
{
    process->pool = NULL;
    process->player = NULL;
    process->retiring = true;
    peer_hang_up(process->peer);
}

bool process_is_usable(const Process *process)
{
    return !process->retiring && peer_bus(process->peer) &&
           !roda_bus_is_closed(peer_bus(process->peer));
}

PlayerObject *process_add_object(Process *process, const PlayerObjectSpec *spec, int *count)
{
    PlayerObject *object = g_new(PlayerObject, 1);
    *object = (PlayerObject){count,
                             process,
                             process->grant ? ++process->last_number : ++last_service_number,
                             process->client,
                             roda_proxy_new_beside(peer_proxy(process->peer), NULL, NULL),
                             spec->events,
                             spec->data,
                             g_strdup(spec->document),
                             g_strdup(spec->name)};
    g_hash_table_insert(process->objects, GUINT_TO_POINTER(object->number), object);
    ++*count;
    process->last_arrival = g_get_monotonic_time();
    if (process->grant)
        roda_report_attribute(&(RodaAbout){spec->document, spec->name, process->player->name,
                                           peer_pid(process->peer)});
    return object;
}

guint32 player_object_number(const PlayerObject *object)
{
    return object->number;
}

guint32 player_object_client(const PlayerObject *object)
{
    return object->client;
}

bool player_object_is_connected(const PlayerObject *object)
{
    return object->process && process_is_usable(object->process);
}

GPid player_object_pid(const PlayerObject *object)
{
    return object->process ? peer_pid(object->process->peer) : 0;
}

const Loss *player_object_loss(const PlayerObject *object)
{
    return &object->loss;
}

RodaProxy *player_object_proxy(const PlayerObject *object)
{
    return object->proxy;
}

int player_object_open_content(const PlayerObject *object, const char *uri)
{
    Grant *grant = object->process ? object->process->grant : NULL;
    return grant ? grant_open_content(grant, uri) : -1;
}

void player_object_note_answer(PlayerObject *object)
{
    object->has_loaded = true;
    if (object->process)
        peer_note_life(object->process->peer);
}

void player_object_report_breach(PlayerObject *object, const char *breach)
{
    if (object->process)
        cut_off(object->process, breach);
}

static void on_last_release(void *process, GVariant *results, const GError *error)
{
    peer_hang_up(((Process *)process)->peer);
}

void player_object_free(PlayerObject *object)
{
    if (!object)
        return;
    Process *process = object->process;
    if (process) {
        g_hash_table_remove(process->objects, GUINT_TO_POINTER(object->number));
        bool is_last = process->is_extra && !g_hash_table_size(process->objects);
        process->retiring |= is_last;
        roda_proxy_call(peer_proxy(process->peer), "Release", g_variant_new("(u)", object->number),
                        RELEASE_TIMEOUT_MS, is_last ? on_last_release : NULL, process);
    }
    --*object->count;
    roda_proxy_free(object->proxy);
    g_free(object->document);
    g_free(object->name);
    g_free(object);
}
