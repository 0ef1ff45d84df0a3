/*
 * Messages for people, on standard error. They quote untrusted text, so control characters are
 * escaped: a message is always one line, and cannot drive a terminal.
 *
 * A program may set a sink, as the formatter does under systemd. That gets each message with what
 * it is about, in place of standard error, and also gets the output of the program's children.
 */
#pragma once

#include <glib.h>

/* What a message is about. Any field may be NULL or 0. Standard error shows none of them. */
typedef struct {
    const char *document; /* the application's id */
    const char *object;   /* the media object's id */
    const char *player;   /* the name of its key file */
    GPid pid;             /* of that player, or of another child */
} RodaAbout;

/*
 * Prints "SUBJECT: LEVEL: MESSAGE". The subject is "file:line", or the program's name if NULL.
 * `about` may be NULL.
 */
void roda_report_about(const RodaAbout *about, const char *subject, const char *level,
                       const char *format, ...) G_GNUC_PRINTF(4, 5);

#define roda_report(...) roda_report_about(NULL, __VA_ARGS__)
#define roda_print_error(...) roda_report(NULL, "error", __VA_ARGS__)
#define roda_print_warning(...) roda_report(NULL, "warning", __VA_ARGS__)
#define roda_print_note(...) roda_report(NULL, "note", __VA_ARGS__)

/* The same for a line that has that form already, is escaped, and has no newline. */
void roda_report_line(const RodaAbout *about, const char *level, const char *line);

/* Says that the child `about->pid` now plays that object, so that what it prints is attributed. */
void roda_report_attribute(const RodaAbout *about);

/* A pipe for a child's standard error. Both ends are -1 if the child should share this one's. */
void roda_report_open_pipe(int ends[2]);

/* After the fork, takes both ends. `pid` is negative if that failed. */
void roda_report_relay(const int ends[2], GPid pid, const char *program);

typedef struct {
    /* From any thread. `about` is never NULL. */
    void (*write)(const RodaAbout *about, const char *level, const char *line);
    /* Takes the reading end of a child's standard error. */
    void (*relay)(int fd, GPid pid, const char *program);
    void (*attribute)(const RodaAbout *about);
} RodaReportSink;

/* Call while there is only one thread. NULL is standard error again. */
void roda_report_set_sink(const RodaReportSink *sink);
