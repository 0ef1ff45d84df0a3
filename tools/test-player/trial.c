#include "tools/test-player/trial.h"

#include <unistd.h>

#include "daemon/supervisor/contract.h"
#include "protocol/bus/interfaces.h"
#include "tools/test-player/wait.h"

enum {
    MAX_SIGNALS = 10000,
    LOAD_FACTOR = 3, /* the formatter, too, waits that much longer for content to load */
};

G_GNUC_PRINTF(3, 0)
static void judge(Trial *trial, Verdict verdict, const char *format, va_list arguments)
{
    if (!trial_goes_on(trial))
        return;
    trial->verdict = verdict;
    trial->cause = g_strdup_vprintf(format, arguments);
}

void trial_fail(Trial *trial, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    judge(trial, VERDICT_FAIL, format, arguments);
    va_end(arguments);
}

void trial_skip(Trial *trial, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    judge(trial, VERDICT_SKIP, format, arguments);
    va_end(arguments);
}

bool trial_goes_on(const Trial *trial)
{
    return trial->verdict == VERDICT_PASS;
}

static void message_free(void *data)
{
    Message *message = data;
    g_clear_pointer(&message->values, g_variant_unref);
    g_clear_error(&message->error);
    g_free(message);
}

static Message *add_message(Trial *trial, GPtrArray **list, const char *name)
{
    if (!*list)
        *list = g_ptr_array_new_with_free_func(message_free);
    Message *message = g_memdup2(&(Message){trial, name}, sizeof(Message));
    g_ptr_array_add(*list, message);
    return message;
}

static void on_message(void *data, GVariant *values, const GError *error)
{
    Message *message = data;
    message->place = ++message->trial->last_place;
    message->moment = g_get_monotonic_time();
    message->values = values ? g_variant_ref(values) : NULL;
    message->error = error ? g_error_copy(error) : NULL;
}

static void hear(Trial *trial, const char *name, GVariant *arguments)
{
    guint32 number;
    g_variant_get_child(arguments, 0, "u", &number);
    const char *misdeed = contract_check_signal(trial->player, name, arguments);
    if (misdeed) {
        trial_fail(trial, "it %s", misdeed);
    } else if (number < 1 || number > trial->last_number) {
        trial_fail(trial, "it sent %s for object %u, which it was never given", name, number);
    } else if (g_str_equal(name, "Failed")) {
        const char *cause;
        g_variant_get_child(arguments, 1, "&s", &cause);
        trial_fail(trial, "it gave up: %s", cause);
    } else if (trial->signals && trial->signals->len >= MAX_SIGNALS) {
        trial_fail(trial, "it sent more than %d signals", MAX_SIGNALS);
    } else {
        on_message(add_message(trial, &trial->signals, name), arguments, NULL);
    }
}

#define SIGNAL_HANDLER(function, name)                                                             \
    static void function(void *trial, GVariant *arguments)                                         \
    {                                                                                              \
        hear(trial, name, arguments);                                                              \
    }

SIGNAL_HANDLER(on_position, "Position")
SIGNAL_HANDLER(on_ended, "Ended")
SIGNAL_HANDLER(on_failed, "Failed")
SIGNAL_HANDLER(on_transition, "Transition")
SIGNAL_HANDLER(on_setting, "SettingRequested")
SIGNAL_HANDLER(on_edit, "EditRequested")
SIGNAL_HANDLER(on_information, "InformationRequested")

static const RodaSignal signals[] = {
    {"Position", on_position},
    {"Ended", on_ended},
    {"Failed", on_failed},
    {"Transition", on_transition},
    {"SettingRequested", on_setting},
    {"EditRequested", on_edit},
    {"InformationRequested", on_information},
    {0},
};

static void on_lost(void *data, const char *fate)
{
    Trial *trial = data;
    trial->fate = g_strdup(fate);
}

static bool is_load(const Message *reply)
{
    return g_str_equal(reply->name, "Prepare") || g_str_equal(reply->name, "Probe");
}

/* The health check makes the allowances that it would for the formatter. */
static bool is_working(void *data)
{
    const Trial *trial = data;
    bool has_answered = false, is_loading = false;
    for (guint i = 0; trial->replies && i < trial->replies->len; i++) {
        const Message *reply = trial->replies->pdata[i];
        has_answered |= reply->place > 0;
        is_loading |= is_load(reply) && !reply->place;
    }
    return !has_answered || is_loading || !trial->player->is_restorable;
}

void trial_end_player(Trial *trial)
{
    g_clear_pointer(&trial->peer, peer_free);
    g_clear_pointer(&trial->grant, grant_free);
    g_clear_pointer(&trial->fate, g_free);
    g_clear_pointer(&trial->replies, g_ptr_array_unref);
    g_clear_pointer(&trial->signals, g_ptr_array_unref);
    g_clear_pointer(&trial->object, g_free);
}

void trial_start_player(Trial *trial, const Need *need, bool with_display)
{
    const PlayerInfo *player = trial->player;
    if (!trial_goes_on(trial))
        return;
    trial_end_player(trial);
    trial->grant = player->command ? grant_new(player, need) : NULL;
    PeerSpec spec = {
        .argv = (const char *const *)player->command,
        .bus_name = player->bus_name,
        .path = RODA_PLAYER_PATH,
        .interface = &roda_player1,
        .signals = signals,
        .wayland_fd = with_display && player->command ? screen_connect(trial->screen) : -1,
        .grant = trial->grant,
        .is_player = true,
        .is_working = is_working,
        .lost = on_lost,
        .data = trial,
    };
    g_autoptr(GError) error = NULL;
    trial->peer = peer_start(&spec, &error);
    if (spec.wayland_fd >= 0)
        close(spec.wayland_fd);
    if (error)
        trial_fail(trial, "%s", error->message);
    /* A service that draws nothing may refuse it. */
    if (with_display && player->bus_name)
        trial_send_display(trial);
    trial_call(trial, "Ping", NULL);
}

Message *trial_send_display(Trial *trial)
{
    int socket = screen_connect(trial->screen);
    Message *reply = trial_send(trial, "SetDisplay", g_variant_new("(h)", socket));
    close(socket);
    return reply;
}

Message *trial_send_to(Trial *trial, RodaProxy *proxy, const char *method, GVariant *arguments)
{
    g_autoptr(GVariant) values = arguments ? g_variant_ref_sink(arguments) : NULL;
    Message *reply = add_message(trial, &trial->replies, method);
    if (trial_goes_on(trial))
        roda_proxy_call(proxy, method, values, RODA_NO_TIMEOUT, on_message, reply);
    return reply;
}

Message *trial_send(Trial *trial, const char *method, GVariant *arguments)
{
    return trial_send_to(trial, trial->peer ? peer_proxy(trial->peer) : NULL, method, arguments);
}

typedef struct {
    Trial *trial;
    bool (*has_happened)(void *data);
    void *data;
} Wait;

static bool is_wait_over(void *data)
{
    const Wait *wait = data;
    return !trial_goes_on(wait->trial) || wait->trial->fate ||
           (wait->has_happened && wait->has_happened(wait->data));
}

static bool wait_for(Wait wait, gint64 longest)
{
    Trial *trial = wait.trial;
    bool is_over = wait_until(is_wait_over, &wait, longest);
    if (trial->fate)
        trial_fail(trial, "the player %s", trial->fate);
    return is_over && trial_goes_on(trial);
}

bool trial_wait(Trial *trial, bool (*has_happened)(void *data), void *data)
{
    return wait_for((Wait){trial, has_happened, data}, trial->patience);
}

void trial_listen(Trial *trial, gint64 time)
{
    wait_for((Wait){trial}, time);
    trial_call(trial, "Ping", NULL);
}

/* A closed connection fails its calls at once, but the player's fate tells more. */
static bool has_come(void *data)
{
    const Message *reply = data;
    RodaBus *bus = peer_bus(reply->trial->peer);
    return reply->place && bus && !roda_bus_is_closed(bus);
}

bool trial_await(Trial *trial, Message *reply)
{
    gint64 longest = trial->patience * (is_load(reply) ? LOAD_FACTOR : 1);
    if (!wait_for((Wait){trial, has_come, reply}, longest))
        trial_fail(trial, "%s was not answered within %g s", reply->name,
                   (double)longest / G_TIME_SPAN_SECOND);
    else if (is_load(reply))
        peer_note_life(trial->peer);
    return trial_goes_on(trial);
}

bool trial_expect_success(Trial *trial, Message *reply)
{
    if (trial_await(trial, reply) && reply->error)
        trial_fail(trial, "%s was refused: %s", reply->name, reply->error->message);
    return trial_goes_on(trial);
}

void trial_expect_refusal(Trial *trial, Message *reply, RodaError code, const char *subject)
{
    if (trial_await(trial, reply) && !g_error_matches(reply->error, RODA_ERROR, code))
        trial_fail(trial, "%s %s was not refused with %s", reply->name, subject,
                   code == RODA_ERROR_UNAVAILABLE ? "Unavailable" : "InvalidArgs");
}

Message *trial_call(Trial *trial, const char *method, GVariant *arguments)
{
    Message *reply = trial_send(trial, method, arguments);
    trial_expect_success(trial, reply);
    return reply;
}
