/*
 * roda-sms-relay APPLICATION: to one player, it looks like a bus with nothing on it but the sms
 * service. It passes the calls of tv.roda.Sms1 to the real one, in that application's name.
 */
#include <stdlib.h>

#include "common/process/confinement.h"
#include "common/report.h"
#include "protocol/bus/interfaces.h"

#define SMS_NAME "tv.roda.Sms1"
#define SMS_PATH "/tv/roda/Sms1"

enum {
    MAX_UNANSWERED = 256
};

static const RodaInterface greeter = {
    RODA_BUS_DAEMON_NAME, 0, (const RodaMember[]){{RODA_MEMBER_METHOD, "Hello", "", "s"}, {0}}, ""};

static struct {
    const char *application;
    RodaProxy *service;
    int unanswered;
} relay;

static void on_hello(void *data, RodaCall *call, GVariant *arguments)
{
    roda_call_return(call, g_variant_new("(s)", ":1.1"));
}

static void on_reply(void *call, GVariant *results, const GError *error)
{
    relay.unanswered--;
    if (error)
        roda_call_fail_with(call, error);
    else
        roda_call_return(call, results);
}

static void pass_on(void *data, RodaCall *call, GVariant *arguments)
{
    if (relay.unanswered >= MAX_UNANSWERED) {
        roda_call_fail(call, RODA_ERROR_UNAVAILABLE, "too many calls are waiting");
        return;
    }
    relay.unanswered++;
    roda_proxy_call(relay.service, roda_call_method(call), arguments, RODA_NO_TIMEOUT, on_reply,
                    call);
}

static void pass_on_signed(void *data, RodaCall *call, GVariant *arguments)
{
    g_auto(GVariantBuilder) checked = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE_TUPLE);
    g_variant_builder_add_value(&checked, roda_text_value(relay.application));
    for (size_t i = 1; i < g_variant_n_children(arguments); i++) {
        g_autoptr(GVariant) argument = g_variant_get_child_value(arguments, i);
        g_variant_builder_add_value(&checked, argument);
    }
    g_autoptr(GVariant) passed = g_variant_ref_sink(g_variant_builder_end(&checked));
    pass_on(data, call, passed);
}

static void on_close(void *has_ended)
{
    *(bool *)has_ended = true;
}

int main(int argc, char **argv)
{
    const char *address = g_getenv("RODA_SMS_BUS");
    if (argc != 2 || !address) {
        roda_print_error("this program is started by the formatter, not by hand");
        return EXIT_FAILURE;
    }
    g_autoptr(GError) error = NULL;
    g_autoptr(RodaConfinement) confinement = roda_confinement_new(0, NULL);
    g_autoptr(RodaBus) bus = roda_bus_open(address, &error);
    g_autoptr(RodaBus) player = bus ? roda_bus_accept(&error) : NULL;
    if (!player || !roda_confinement_enter(confinement, &error)) {
        roda_print_warning("there is no sms: %s", error->message);
        return EXIT_FAILURE;
    }
    static const RodaMethod greetings[] = {{"Hello", on_hello}, {0}};
    static const RodaMethod methods[] = {
        {"Send", pass_on_signed}, {"Register", pass_on_signed}, {NULL, pass_on}};
    g_autoptr(RodaProxy) service = roda_proxy_new(bus, SMS_NAME, SMS_PATH, &roda_sms1, NULL, NULL);
    relay.application = argv[1];
    relay.service = service;
    G_GNUC_UNUSED g_autoptr(RodaExport) daemon =
        roda_export_new(player, RODA_BUS_DAEMON_PATH, &greeter, greetings, NULL);
    G_GNUC_UNUSED g_autoptr(RodaExport) sms =
        roda_export_new(player, SMS_PATH, &roda_sms1, methods, NULL);
    bool has_ended = false;
    roda_bus_on_close(bus, on_close, &has_ended);
    roda_bus_on_close(player, on_close, &has_ended);
    while (!has_ended)
        g_main_context_iteration(NULL, TRUE);
    return EXIT_SUCCESS;
}
