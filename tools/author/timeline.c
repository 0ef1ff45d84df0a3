/* `roda timeline`: a simulation, drawn as a chart. */
#include "tools/author/chart.h"

int timeline_command(const Request *request)
{
    g_autoptr(Chart) chart = chart_new();
    Observer observer = chart_observer(chart);
    gint64 end = simulate(request, &observer);
    if (end < 0)
        return EXIT_FAULT;
    chart_finish(chart, end);
    FILE *file = request_open_output(request);
    if (file)
        chart_write_svg(chart, request->steps, file);
    return request_close_output(request, file) ? 0 : EXIT_FAULT;
}
