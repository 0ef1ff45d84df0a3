/* What a transport stream carries, as its tuner describes it, and what ts: URIs name in it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum {
    NO_PID = -1
};

typedef struct {
    guint16 id;
    char *name;
    bool is_partial;
    bool has_pmt;
    bool has_descriptors; /* a stream that may bring NPT references */
    GStrv countries;      /* NULL for all */
    int pcr_pid;
    GArray *streams; /* in order of component tag */
} Service;

typedef struct {
    guint16 id;
    guint32 number; /* 0 if it is not known */
    char *name;
    GPtrArray *services;
    const Service *tuned;
} Multiplex;

/* From the arguments of Channel1.SetServices. */
Multiplex *multiplex_new(GVariant *arguments, GError **error);
void multiplex_free(Multiplex *multiplex);

/* `location` is user.location, which begins with a country's code; it may be NULL. */
guint multiplex_count_services(const Multiplex *multiplex, const char *location, bool only_partial);

typedef struct {
    int pid;
    const char *codec; /* static; NULL with NO_PID */
} Track;

/* What one player plays. */
typedef struct {
    guint16 program;
    int pcr_pid;
    Track video, audio;
} Tracks;

/* The primary video and audio of the tuned service. */
Tracks multiplex_main_tracks(const Multiplex *multiplex);

/*
 * What a ts: URI names (H.761 7.2.4). A text stream has neither track, nor has any stream of a
 * programme whose PMT is still to come.
 */
bool multiplex_select(const Multiplex *multiplex, const char *uri, Tracks *tracks, GError **error);

bool tracks_are_empty(const Tracks *tracks);
bool tracks_equal(const Tracks *a, const Tracks *b);
bool tracks_include(const Tracks *whole, const Tracks *part);
