/* Stream events, the parameters of commands, NCL sections, metadata and references. */
#include "mpeg/decoder/queue.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/tuner/feed.h"

typedef struct {
    CommandQueue *queue;
    QueueMoment moment;
} Run;

static void on_event(void *data, StreamEvent *event)
{
    Run *run = data;
    if (event->command)
        command_queue_add(run->queue, event, run->moment.now);
}

static void on_time_base(void *data, const TimeBase *base)
{
    g_assert_cmpuint(base->denominator, >, 0);
}

static void check_place(const Place *place)
{
    g_assert_true(!*place->path || g_hash_table_contains(place->tree->by_path, place->path));
    g_assert_true(!place->uri || g_utf8_validate(place->uri, -1, NULL));
}

static void check_command(void *data, const StreamEvent *event, const Resolution *resolution)
{
    const Command *command = event->command;
    g_autofree char *text = command_describe(command);
    g_assert_true(g_utf8_validate(text, -1, NULL));
    int count = (int)command->words->len + (command->references->len > 0);
    g_assert_true(roda_edit_command_takes(&roda_edit_commands[command->tag], count));
    check_tree(resolution->pushed);
    if (resolution->document.tree)
        check_place(&resolution->document);
    for (guint i = 0; i < resolution->mounts->len; i++)
        check_place(&g_array_index(resolution->mounts, Place, i));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const DecoderListener listener = {{on_event, on_time_base}};
    Run run = {0};
    g_autoptr(Warnings) warnings = quiet_warnings_new();
    g_autoptr(Decoder) decoder = decoder_new(&listener, &run, warnings);
    g_autoptr(CommandQueue) queue = run.queue = command_queue_new(decoder, check_command, NULL);

    /* Parameters by themselves, so that mutations need not keep three lengths right. */
    Reader input = {data, size};
    if (size > 0 && data[0] == TABLE_STUFFING) {
        reader_skip(&input, 1);
        RodaEditTag tag = reader_u8(&input) % RODA_EDIT_COUNT;
        Reader payload = reader_counted(&input, 1);
        on_event(&run, &(StreamEvent){.id = 1, .command = command_parse(tag, payload)});
    }
    while (feed_section(decoder, &input)) {
        run.moment.now += G_TIME_SPAN_SECOND / 2;
        run.moment.changes = decoder->changes;
        decoder->changes = 0;
        command_queue_advance(queue, &run.moment);
    }
    run.moment.is_end = true;
    command_queue_advance(queue, &run.moment);
    return 0;
}
