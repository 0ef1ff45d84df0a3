/* `roda trace`: the events of a simulation, one to a line. */
#include "tools/author/simulation.h"

typedef struct {
    FILE *file;
    GString *line;
} Output;

static void print_event(void *data, const RodaEventLine *event)
{
    Output *output = data;
    roda_event_line_append(g_string_truncate(output->line, 0), event);
    fwrite_unlocked(output->line->str, 1, output->line->len, output->file);
}

int trace_command(const Request *request)
{
    g_autoptr(GString) line = g_string_new(NULL);
    Output output = {request_open_output(request), line};
    bool loaded = output.file && simulate(request, &(Observer){print_event, NULL, &output}) >= 0;
    return request_close_output(request, output.file) && loaded ? 0 : EXIT_FAULT;
}
