#include "common/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "protocol/escape.h"

static const RodaReportSink *current_sink;

void roda_report_line(const RodaAbout *about, const char *level, const char *line)
{
    if (current_sink) {
        current_sink->write(about ? about : &(RodaAbout){0}, level, line);
        return;
    }
    /* In one write, since several processes share the stream. */
    g_autofree char *whole = g_strconcat(line, "\n", NULL);
    fputs(whole, stderr);
}

void roda_report_about(const RodaAbout *about, const char *subject, const char *level,
                       const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autoptr(GString) line = g_string_new(NULL);
    roda_append_escaped(line, subject ? subject : program_invocation_short_name);
    g_string_append_printf(line, ": %s: ", level);
    roda_append_escaped(line, message);
    roda_report_line(about, level, line->str);
}

void roda_report_attribute(const RodaAbout *about)
{
    if (current_sink)
        current_sink->attribute(about);
}

void roda_report_open_pipe(int ends[2])
{
    if (!current_sink || pipe2(ends, O_CLOEXEC) < 0)
        ends[0] = ends[1] = -1;
}

void roda_report_relay(const int ends[2], GPid pid, const char *program)
{
    if (ends[0] < 0)
        return;
    int cause = errno;
    close(ends[1]);
    if (pid > 0)
        current_sink->relay(ends[0], pid, program);
    else
        close(ends[0]);
    errno = cause;
}

void roda_report_set_sink(const RodaReportSink *sink)
{
    current_sink = sink;
}
