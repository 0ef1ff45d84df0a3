/* The bus library against a real child: this same program, run with --serve. */
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/process/child.h"
#include "protocol/bus/interfaces.h"

static const RodaMember served_members[] = {
    {RODA_MEMBER_METHOD, "Echo", "v", "v"},
    {RODA_MEMBER_METHOD, "Write", "h", ""},
    {RODA_MEMBER_METHOD, "Refuse", "", ""},
    {RODA_MEMBER_METHOD, "Hang", "", ""},
    {RODA_MEMBER_METHOD, "Farewell", "", ""},
    {RODA_MEMBER_SIGNAL, "Said", "u", ""},
    {0},
};
static const RodaInterface served = {"tv.roda.Test", 1, served_members, ""};

/* The same interface as a peer with other ideas about its types would call it. */
static const RodaMember mistaken_members[] = {
    {RODA_MEMBER_METHOD, "Write", "s", ""},
    {RODA_MEMBER_METHOD, "Echo", "v", "u"},
    {0},
};
static const RodaInterface mistaken = {"tv.roda.Test", 1, mistaken_members, ""};

enum {
    FAREWELL_SIGNALS = 500
};

typedef struct {
    RodaBus *bus;
    RodaExport *export;
    RodaProxy *proxy;
    RodaChild *child;
    guint32 signals;
    bool closed;
} Peer;

static void echo(void *data, RodaCall *call, GVariant *arguments)
{
    roda_call_return(call, arguments);
}

static void write_to(void *data, RodaCall *call, GVariant *arguments)
{
    int fd;
    g_variant_get(arguments, "(h)", &fd);
    g_assert_cmpint(write(fd, "x", 1), ==, 1);
    roda_call_return(call, NULL);
}

static void refuse(void *data, RodaCall *call, GVariant *arguments)
{
    roda_call_fail(call, RODA_ERROR_BAD_DOCUMENT, "caf\xe9");
}

static void hang(void *data, RodaCall *call, GVariant *arguments)
{
    pause();
}

static void farewell(void *data, RodaCall *call, GVariant *arguments)
{
    Peer *peer = data;
    for (guint32 i = 0; i < FAREWELL_SIGNALS; i++)
        roda_export_emit(peer->export, "Said", g_variant_new("(u)", i));
    roda_bus_flush(peer->bus);
    _exit(0);
}

static void note_close(void *data)
{
    ((Peer *)data)->closed = true;
}

static void run_until_closed(Peer *peer)
{
    while (!peer->closed)
        g_main_context_iteration(NULL, TRUE);
}

static int serve(void)
{
    static const RodaMethod methods[] = {{"Echo", echo}, {"Write", write_to},    {"Refuse", refuse},
                                         {"Hang", hang}, {"Farewell", farewell}, {0}};
    Peer peer = {.bus = roda_bus_accept(NULL)};
    peer.export = roda_export_new(peer.bus, "/test", &served, methods, &peer);
    roda_bus_on_close(peer.bus, note_close, &peer);
    run_until_closed(&peer);
    roda_export_free(peer.export);
    roda_bus_free(peer.bus);
    return 0;
}

static void count_signal(void *data, GVariant *arguments)
{
    Peer *peer = data;
    guint32 number;
    g_variant_get(arguments, "(u)", &number);
    g_assert_cmpuint(number, ==, peer->signals++);
}

static void set_up(Peer *peer, const void *unused)
{
    static const RodaSignal signals[] = {{"Said", count_signal}, {0}};
    int listener;
    peer->bus = roda_bus_dial(&listener, NULL);
    g_assert_nonnull(peer->bus);
    RodaChildSpec spec = {.argv = (const char *[]){"/proc/self/exe", "--serve", NULL},
                          .fds = &listener,
                          .fd_count = 1,
                          .listens = true};
    peer->child = roda_child_spawn(&spec, NULL, NULL, NULL);
    close(listener);
    peer->proxy = roda_proxy_new(peer->bus, NULL, "/test", &served, signals, peer);
    roda_bus_on_close(peer->bus, note_close, peer);
}

static void tear_down(Peer *peer, const void *unused)
{
    roda_bus_free(peer->bus);
    roda_proxy_free(peer->proxy);
    roda_child_free(peer->child);
}

static void echo_megabytes(Peer *peer, int calls, size_t megabytes)
{
    g_autofree char *text = g_strnfill(megabytes << 20, 'x');
    for (int i = 0; i < calls; i++)
        roda_proxy_call(peer->proxy, "Echo", g_variant_new("(v)", g_variant_new_string(text)),
                        RODA_NO_TIMEOUT, NULL, NULL);
    g_autoptr(GError) error = NULL;
    g_assert_null(roda_proxy_call_wait(peer->proxy, "Echo",
                                       g_variant_new("(v)", g_variant_new_string(text)),
                                       RODA_NO_TIMEOUT, &error));
    g_assert_error(error, RODA_ERROR, RODA_ERROR_NO_REPLY);
}

static void test_child_that_says_too_much(Peer *peer, const void *unused)
{
    echo_megabytes(peer, 0, 2);
}

static void test_child_that_reads_nothing(Peer *peer, const void *unused)
{
    g_variant_unref(roda_proxy_call_wait(peer->proxy, "Echo", g_variant_new_parsed("(<1>,)"),
                                         RODA_NO_TIMEOUT, NULL));
    roda_child_signal(peer->child, SIGSTOP);
    echo_megabytes(peer, 8, 9);
}

static void test_every_type_survives(Peer *peer, const void *unused)
{
    g_autoptr(GVariant) sent = g_variant_ref_sink(g_variant_new_parsed(
        "(<(byte 1, true, int16 -2, uint16 3, -4, uint32 5, int64 -6, uint64 7, 8.5, 'é',"
        "objectpath '/a', signature 'a{sv}', @as [], @ay [], b'x', {uint32 1: {'k': <(1, "
        "2)>}})>,)"));
    g_autoptr(GVariant) got =
        roda_proxy_call_wait(peer->proxy, "Echo", sent, RODA_NO_TIMEOUT, NULL);
    g_assert_cmpvariant(sent, got);
}

static void test_descriptor_in_first_call(Peer *peer, const void *unused)
{
    int ends[2];
    g_assert_cmpint(pipe(ends), ==, 0);
    g_autoptr(GVariant) reply = roda_proxy_call_wait(
        peer->proxy, "Write", g_variant_new("(h)", ends[1]), RODA_NO_TIMEOUT, NULL);
    g_assert_nonnull(reply);
    close(ends[1]);
    char text[2];
    g_assert_cmpint(read(ends[0], text, 2), ==, 1);
    g_assert_cmpint(read(ends[0], text, 2), ==, 0);
    close(ends[0]);
}

static void assert_refused(RodaProxy *proxy, const char *method, GVariant *arguments,
                           int timeout_ms, RodaError code)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(roda_proxy_call_wait(proxy, method, arguments, timeout_ms, &error));
    g_assert_error(error, RODA_ERROR, (int)code);
}

static void test_refusals(Peer *peer, const void *unused)
{
    g_autoptr(RodaProxy) wrong = roda_proxy_new(peer->bus, NULL, "/test", &mistaken, NULL, NULL);
    assert_refused(peer->proxy, "Refuse", NULL, RODA_NO_TIMEOUT, RODA_ERROR_BAD_DOCUMENT);
    assert_refused(wrong, "Write", g_variant_new("(s)", ""), RODA_NO_TIMEOUT,
                   RODA_ERROR_INVALID_ARGS);
    assert_refused(wrong, "Echo", g_variant_new_parsed("(<1>,)"), RODA_NO_TIMEOUT,
                   RODA_ERROR_FAILED);
    assert_refused(peer->proxy, "Hang", NULL, 1, RODA_ERROR_NO_REPLY);
}

static void test_last_words_arrive(Peer *peer, const void *unused)
{
    assert_refused(peer->proxy, "Farewell", NULL, RODA_NO_TIMEOUT, RODA_ERROR_NO_REPLY);
    run_until_closed(peer);
    g_assert_cmpuint(peer->signals, ==, FAREWELL_SIGNALS);
    assert_refused(peer->proxy, "Hang", NULL, RODA_NO_TIMEOUT, RODA_ERROR_NO_REPLY);
}

static void test_child_killed_at_birth(Peer *peer, const void *unused)
{
    roda_child_signal(peer->child, SIGKILL);
    assert_refused(peer->proxy, "Hang", NULL, RODA_NO_TIMEOUT, RODA_ERROR_NO_REPLY);
    g_assert_true(roda_child_wait(peer->child, -1));
}

static void test_options(void)
{
    static const RodaOption known[] = {{"size", "(ii)"}, {0}};
    g_autoptr(GVariant) good = g_variant_new_parsed("{'size': <(1, 2)>, 'new': <1>}");
    g_autoptr(GVariant) bad = g_variant_new_parsed("{'size': <'big'>}");
    g_assert_true(roda_options_check(good, known, NULL));
    g_assert_false(roda_options_check(bad, known, NULL));
}

int main(int argc, char **argv)
{
    if (argc == 2 && g_str_equal(argv[1], "--serve"))
        return serve();
    g_test_init(&argc, &argv, NULL);
    g_test_add("/bus/types", Peer, NULL, set_up, test_every_type_survives, tear_down);
    g_test_add("/bus/descriptor", Peer, NULL, set_up, test_descriptor_in_first_call, tear_down);
    g_test_add("/bus/refusals", Peer, NULL, set_up, test_refusals, tear_down);
    g_test_add("/bus/last-words", Peer, NULL, set_up, test_last_words_arrive, tear_down);
    g_test_add("/bus/killed", Peer, NULL, set_up, test_child_killed_at_birth, tear_down);
    g_test_add("/bus/too-much", Peer, NULL, set_up, test_child_that_says_too_much, tear_down);
    g_test_add("/bus/unread", Peer, NULL, set_up, test_child_that_reads_nothing, tear_down);
    g_test_add_func("/bus/options", test_options);
    return g_test_run();
}
