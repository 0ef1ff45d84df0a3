#include <arpa/inet.h>

#include "protocol/event-line.h"
#include "protocol/keys.h"
#include "protocol/network-policy.h"
#include "protocol/time-value.h"

static void test_times(void)
{
    static const struct {
        const char *text;
        gint64 microseconds;
    } good[] = {
        {"0s", 0},         {"2.5s", 2500000},     {" 7 ", 7000000},         {".5 s", 500000},
        {"250ms", 250000}, {"2min", 120000000},   {"1h", 3600000000},       {"01:02", 62000000},
        {"0.001S", 1000},  {"1:0:0", 3600000000}, {"00:01:02.5", 62500000},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(good); i++) {
        gint64 value = -1;
        g_assert_true(roda_time_parse(good[i].text, &value));
        g_assert_cmpint(value, ==, good[i].microseconds);
    }

    static const char *const bad[] = {"",     "s",     "-1s",  "1e3",     "0x10", "nan",
                                      "1..2", "1 s x", "1:2h", "1:2:3:4", "1:",   "9999999999999s"};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        g_assert_false(roda_time_parse(bad[i], &(gint64){0}));
}

static void test_keys(void)
{
    g_assert_cmpstr(roda_key_lookup("red"), ==, "RED");
    g_assert_true(roda_key_lookup("OK") == roda_key_lookup("ENTER"));
    g_assert_null(roda_key_lookup("PURPLE"));
}

static void test_event_lines(void)
{
    g_autoptr(GString) out = g_string_new(NULL);
    roda_event_line_append(out, &(RodaEventLine){0, "film", "presentation", "", "starts", NULL});
    roda_event_line_append(
        out, &(RodaEventLine){61249600, "ação", "attribution", "x", "stops", "a\tb\n\033\xff"});
    g_assert_cmpstr(out->str, ==,
                    "0.000\tfilm\tpresentation\t-\tstarts\n"
                    "61.250\tação\tattribution\tx\tstops\ta\\tb\\n\\x1b\\xff\n");
}

static void assert_reach(const char *text, bool is_public)
{
    struct sockaddr_in v4 = {AF_INET};
    struct sockaddr_in6 v6 = {AF_INET6};
    bool is_v4 = inet_pton(AF_INET, text, &v4.sin_addr) == 1;
    g_assert_true(is_v4 || inet_pton(AF_INET6, text, &v6.sin6_addr) == 1);
    const struct sockaddr *address = is_v4 ? (struct sockaddr *)&v4 : (struct sockaddr *)&v6;
    g_test_message("%s", text);
    g_assert_cmpint(roda_network_allows(RODA_NETWORK_PUBLIC, address), ==, is_public);
    g_assert_true(roda_network_allows(RODA_NETWORK_ALL, address));
    g_assert_false(roda_network_allows(RODA_NETWORK_OFF, address));
}

/* Only the rule is asked; nothing connects. */
static void test_address_rule(void)
{
    static const char *const reachable[] = {
        "9.255.255.255",  "11.0.0.0",        "100.63.255.255",    "100.128.0.0",
        "172.15.255.255", "172.32.0.0",      "223.255.255.255",   "2001:200::1",
        "2a00::1",        "::ffff:11.0.0.1", "64:ff9b::11.0.0.1", "2002:b00:1::"};
    static const char *const reserved[] = {
        "0.0.0.0",      "10.1.2.3",   "100.64.0.1",       "127.0.0.1",
        "169.254.1.1",  "172.16.0.0", "172.31.255.255",   "192.168.0.1",
        "198.19.0.1",   "224.0.0.1",  "255.255.255.255",  "::",
        "::1",          "fe80::1",    "fd00::1",          "ff02::1",
        "2001:db8::1",  "2001::1",    "::ffff:127.0.0.1", "64:ff9b::10.0.0.1",
        "2002:c0a8:1::"};
    for (size_t i = 0; i < G_N_ELEMENTS(reachable); i++)
        assert_reach(reachable[i], true);
    for (size_t i = 0; i < G_N_ELEMENTS(reserved); i++)
        assert_reach(reserved[i], false);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/vocabulary/times", test_times);
    g_test_add_func("/vocabulary/keys", test_keys);
    g_test_add_func("/vocabulary/event-lines", test_event_lines);
    g_test_add_func("/vocabulary/address-rule", test_address_rule);
    return g_test_run();
}
