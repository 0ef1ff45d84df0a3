/* A command line, parsed and checked once, before anything is started. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Each verb takes some of these groups of options. */
typedef enum {
    OPTIONS_RUN = 1 << 0,     /* --size, --headless, --set, --at */
    OPTIONS_DIALECT = 1 << 1, /* --strict, --edition, --profile, --network */
    OPTIONS_TRACE = 1 << 2,
    OPTIONS_OUTPUT = 1 << 3,
    OPTIONS_JSON = 1 << 4,
    OPTIONS_ADDRESS = 1 << 5,
    OPTIONS_SOURCE = 1 << 6, /* --root, --watch */
    OPTIONS_NETWORK = 1 << 7,
    OPTIONS_PLAYERS = 1 << 8,
    OPTIONS_VALUES = 1 << 9, /* no options, but an operand may be empty or a negative number */
    OPTIONS_DEVICES = 1 << 10,
    OPTIONS_CLASS = 1 << 11,
    OPTIONS_SERVICE = 1 << 12,
} OptionGroups;

typedef struct {
    const char *verb;
    char **operands; /* never NULL */
    bool help;
    int width, height;
    bool headless;
    GPtrArray *settings; /* "NAME=VALUE" */
    GArray *steps;       /* of Step, in the order in which they run */
    bool strict;
    const char *edition; /* NULL unless given, like all below */
    const char *profile;
    char *output; /* --trace or --output */
    char *address;
    char *root;
    char *service;
    bool json;
    bool watch;
    bool players;
    char *devices; /* ADDRESS:PORT, or "off" */
    bool devices_code, devices_view;
    const char *parent; /* the address that `join` was given */
    int device_class;   /* 0 unless given */
} Command;

/* `words` starts with the verb and ends with NULL. Clear the command even if this fails. */
bool command_parse(Command *command, char **words, OptionGroups groups, GError **error);
void command_clear(Command *command);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Command, command_clear)

void command_print_options(OptionGroups groups);

/* Adds --size and --set, which the formatter and the author's tools take alike. */
void command_forward_screen(const Command *command, GStrvBuilder *arguments);

/* Replaces this process with one of Roda's own programs. It returns only on failure. */
bool become_program(const char *name, char **words, GError **error);
