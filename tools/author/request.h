/* What `roda` asks of roda-author, already checked and put in a plain form by the client. */
#pragma once

#include <stdio.h>

#include "daemon/ncl/document.h"

typedef enum {
    STEP_KEY,
    STEP_POINTER,
    STEP_QUIT,
    STEP_EDIT,
} StepKind;

typedef struct {
    gint64 time;
    StepKind kind;
    const char *key;
    int x, y;
    GStrv words; /* an editing command and its arguments */
} Step;

typedef struct {
    const char *verb;
    NclOptions options;
    int width, height;
    GStrv settings; /* NAME=VALUE */
    GArray *steps;  /* of Step, in order of time */
    char *output;   /* NULL or "-" for standard output */
    bool json;
    GStrv sources;
} Request;

enum {
    EXIT_FAULT = 1,
    EXIT_USAGE = 2,
};

/* The command line is the verb, then options and sources. */
bool request_parse(int argc, char **argv, Request *request);
void request_clear(Request *request);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

/* Says that the command line is not the client's, and returns the exit status. */
int request_refuse(void);

/* Closing reports whatever failed, the opening included. */
FILE *request_open_output(const Request *request);
bool request_close_output(const Request *request, FILE *file);

/* The verbs of roda-author. Each returns the exit status. */
int trace_command(const Request *request);
int timeline_command(const Request *request);
