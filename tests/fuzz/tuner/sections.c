/* Packets, sections, and the tables of service information. The input is taken both ways. */
#include "mpeg/si/service-records.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/tuner/feed.h"

static void on_packet(void *data, const guint8 *packet)
{
    gint64 ticks;
    g_assert_cmpint(packet[0], ==, PACKET_SYNC);
    if (packet_pcr(packet, &ticks))
        g_assert_true(ticks >= 0 && ticks < TICKS_WRAP);
    if (packet_pts(packet, &ticks))
        g_assert_true(ticks >= 0 && ticks < TICKS_WRAP);
    decoder_push_packet(data, packet);
}

/* Only a value in normal form, with valid text, may go on the bus. */
static void check_value(GVariant *floating)
{
    g_autoptr(GVariant) value = g_variant_ref_sink(floating);
    g_autoptr(GBytes) bytes = g_variant_get_data_as_bytes(value);
    g_autoptr(GVariant) untrusted =
        g_variant_ref_sink(g_variant_new_from_bytes(g_variant_get_type(value), bytes, false));
    g_assert_true(g_variant_is_normal_form(untrusted));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(Warnings) warnings = quiet_warnings_new();
    g_autoptr(Decoder) decoder = decoder_new(&deaf_listener, NULL, warnings);
    if (size > 0 && data[0] == PACKET_SYNC) {
        g_autoptr(Framer) framer = framer_new(on_packet, decoder);
        for (Reader input = {data, size}; input.size > 0;) {
            Reader piece = reader_take(&input, MIN(input.size, 1U + input.data[0] * 4U));
            framer_push(framer, piece.data, piece.size);
        }
        framer_finish(framer);
    } else {
        for (Reader input = {data, size}; feed_section(decoder, &input);)
            continue;
    }

    const Multiplex *multiplex = decoder->multiplex;
    const Service *service = multiplex_choose(multiplex, WANT_ANY_SERVICE, false);
    guint16 chosen = service ? service->id : 1;
    check_value(service_records_channel(multiplex, chosen));
    check_value(service_records_streams(multiplex));
    check_value(service_records_information(multiplex));
    check_value(service_records_mosaic(multiplex, chosen));
    g_autoptr(GArray) guided = guide_services(decoder->guide);
    for (guint i = 0; i < guided->len; i++)
        check_value(
            guide_records(decoder->guide, &(GuideQuery){g_array_index(guided, guint16, i),
                                                        multiplex->time_offset, true, 100}));
    return 0;
}
