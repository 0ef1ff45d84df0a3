#include "tools/test-player/tester.h"

#include <unistd.h>

#include "daemon/supervisor/conduct.h"
#include "protocol/bus/interfaces.h"
#include "tools/test-player/wait.h"

enum {
    MAX_SIGNALS = 10000,
    LOAD_FACTOR = 3, /* the formatter, too, waits that much longer for content to load */
};

G_GNUC_PRINTF(3, 0)
static void judge(Tester *tester, Verdict verdict, const char *format, va_list arguments)
{
    if (!tester_goes_on(tester))
        return;
    tester->verdict = verdict;
    tester->cause = g_strdup_vprintf(format, arguments);
}

void tester_fail(Tester *tester, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    judge(tester, VERDICT_FAIL, format, arguments);
    va_end(arguments);
}

void tester_skip(Tester *tester, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    judge(tester, VERDICT_SKIP, format, arguments);
    va_end(arguments);
}

bool tester_goes_on(const Tester *tester)
{
    return tester->verdict == VERDICT_PASS;
}

static void message_free(void *data)
{
    Message *message = data;
    g_clear_pointer(&message->values, g_variant_unref);
    g_clear_error(&message->error);
    g_free(message);
}

static Message *add_message(Tester *tester, GPtrArray **list, const char *name)
{
    if (!*list)
        *list = g_ptr_array_new_with_free_func(message_free);
    Message *message = g_memdup2(&(Message){tester, name}, sizeof(Message));
    g_ptr_array_add(*list, message);
    return message;
}

static void on_message(void *data, GVariant *values, const GError *error)
{
    Message *message = data;
    message->place = ++message->tester->last_place;
    message->moment = g_get_monotonic_time();
    message->values = values ? g_variant_ref(values) : NULL;
    message->error = error ? g_error_copy(error) : NULL;
}

static void hear(Tester *tester, const char *name, GVariant *arguments)
{
    guint32 number;
    g_variant_get_child(arguments, 0, "u", &number);
    const char *violation = conduct_judge_signal(tester->player, name, arguments);
    if (violation) {
        tester_fail(tester, "it %s", violation);
    } else if (number < 1 || number > tester->last_number) {
        tester_fail(tester, "it sent %s for object %u, which it was never given", name, number);
    } else if (g_str_equal(name, "Failed")) {
        const char *cause;
        g_variant_get_child(arguments, 1, "&s", &cause);
        tester_fail(tester, "it gave up: %s", cause);
    } else if (tester->signals && tester->signals->len >= MAX_SIGNALS) {
        tester_fail(tester, "it sent more than %d signals", MAX_SIGNALS);
    } else {
        on_message(add_message(tester, &tester->signals, name), arguments, NULL);
    }
}

#define SIGNAL_HANDLER(function, name)                                                             \
    static void function(void *tester, GVariant *arguments)                                        \
    {                                                                                              \
        hear(tester, name, arguments);                                                             \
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

static void on_lost(void *data, const char *exit_text)
{
    Tester *tester = data;
    tester->exit_text = g_strdup(exit_text);
}

static bool is_load(const Message *reply)
{
    return g_str_equal(reply->name, "Prepare") || g_str_equal(reply->name, "Probe");
}

/* The health check makes the allowances that it would for the formatter. */
static bool is_working(void *data)
{
    const Tester *tester = data;
    bool has_answered = false, is_loading = false;
    for (guint i = 0; tester->replies && i < tester->replies->len; i++) {
        const Message *reply = tester->replies->pdata[i];
        has_answered |= reply->place > 0;
        is_loading |= is_load(reply) && !reply->place;
    }
    return !has_answered || is_loading || !tester->player->is_restorable;
}

void tester_end_player(Tester *tester)
{
    g_clear_pointer(&tester->peer, peer_free);
    g_clear_pointer(&tester->grant, grant_free);
    g_clear_pointer(&tester->exit_text, g_free);
    g_clear_pointer(&tester->replies, g_ptr_array_unref);
    g_clear_pointer(&tester->signals, g_ptr_array_unref);
    g_clear_pointer(&tester->object, g_free);
}

void tester_start_player(Tester *tester, const Need *need, bool with_display)
{
    const PlayerInfo *player = tester->player;
    if (!tester_goes_on(tester))
        return;
    tester_end_player(tester);
    tester->grant = player->command ? grant_new(player, need) : NULL;
    PeerSpec spec = {
        .argv = (const char *const *)player->command,
        .bus_name = player->bus_name,
        .path = RODA_PLAYER_PATH,
        .interface = &roda_player1,
        .signals = signals,
        .wayland_fd = with_display && player->command ? screen_connect(tester->screen) : -1,
        .grant = tester->grant,
        .is_player = true,
        .is_working = is_working,
        .lost = on_lost,
        .data = tester,
    };
    g_autoptr(GError) error = NULL;
    tester->peer = peer_start(&spec, &error);
    if (spec.wayland_fd >= 0)
        close(spec.wayland_fd);
    if (error)
        tester_fail(tester, "%s", error->message);
    /* A service that draws nothing may refuse it. */
    if (with_display && player->bus_name)
        tester_send_display(tester);
    tester_call(tester, "Ping", NULL);
}

Message *tester_send_display(Tester *tester)
{
    int socket = screen_connect(tester->screen);
    Message *reply = tester_send(tester, "SetDisplay", g_variant_new("(h)", socket));
    close(socket);
    return reply;
}

Message *tester_send_to(Tester *tester, RodaProxy *proxy, const char *method, GVariant *arguments)
{
    g_autoptr(GVariant) values = arguments ? g_variant_ref_sink(arguments) : NULL;
    Message *reply = add_message(tester, &tester->replies, method);
    if (tester_goes_on(tester))
        roda_proxy_call(proxy, method, values, RODA_NO_TIMEOUT, on_message, reply);
    return reply;
}

Message *tester_send(Tester *tester, const char *method, GVariant *arguments)
{
    return tester_send_to(tester, tester->peer ? peer_proxy(tester->peer) : NULL, method,
                          arguments);
}

typedef struct {
    Tester *tester;
    bool (*has_happened)(void *data);
    void *data;
} Wait;

static bool is_wait_over(void *data)
{
    const Wait *wait = data;
    return !tester_goes_on(wait->tester) || wait->tester->exit_text ||
           (wait->has_happened && wait->has_happened(wait->data));
}

static bool wait_for(Wait wait, gint64 longest)
{
    Tester *tester = wait.tester;
    bool is_over = wait_until(is_wait_over, &wait, longest);
    if (tester->exit_text)
        tester_fail(tester, "the player %s", tester->exit_text);
    return is_over && tester_goes_on(tester);
}

bool tester_wait(Tester *tester, bool (*has_happened)(void *data), void *data)
{
    return wait_for((Wait){tester, has_happened, data}, tester->timeout);
}

void tester_listen(Tester *tester, gint64 time)
{
    wait_for((Wait){tester}, time);
    tester_call(tester, "Ping", NULL);
}

/* A closed connection fails its calls at once, but the player's exit tells more. */
static bool has_come(void *data)
{
    const Message *reply = data;
    RodaBus *bus = peer_bus(reply->tester->peer);
    return reply->place && bus && !roda_bus_is_closed(bus);
}

bool tester_await(Tester *tester, Message *reply)
{
    gint64 longest = tester->timeout * (is_load(reply) ? LOAD_FACTOR : 1);
    if (!wait_for((Wait){tester, has_come, reply}, longest))
        tester_fail(tester, "%s was not answered within %g s", reply->name,
                    (double)longest / G_TIME_SPAN_SECOND);
    else if (is_load(reply))
        peer_note_life(tester->peer);
    return tester_goes_on(tester);
}

bool tester_expect_success(Tester *tester, Message *reply)
{
    if (tester_await(tester, reply) && reply->error)
        tester_fail(tester, "%s was refused: %s", reply->name, reply->error->message);
    return tester_goes_on(tester);
}

void tester_expect_refusal(Tester *tester, Message *reply, RodaError code, const char *subject)
{
    if (tester_await(tester, reply) && !g_error_matches(reply->error, RODA_ERROR, code))
        tester_fail(tester, "%s %s was not refused with %s", reply->name, subject,
                    code == RODA_ERROR_UNAVAILABLE ? "Unavailable" : "InvalidArgs");
}

Message *tester_call(Tester *tester, const char *method, GVariant *arguments)
{
    Message *reply = tester_send(tester, method, arguments);
    tester_expect_success(tester, reply);
    return reply;
}
