/*
 * The programme guide: the EITs of this transport stream. Sections are kept as they came, and
 * decoded only when the guide is asked for.
 */
#pragma once

#include "mpeg/ts/section.h"

typedef struct Guide Guide;

Guide *guide_new(void);
void guide_free(Guide *guide);

/* True if the guide changed. */
bool guide_push(Guide *guide, const Section *section);

/* The ids of the services that it knows of, as guint16, in order. */
GArray *guide_services(const Guide *guide);

typedef struct {
    guint16 service;
    gint64 time_offset;   /* seconds to add to every date */
    bool has_application; /* the programme that is on now is interactive, whatever its EIT says */
    guint max_events;
} GuideQuery;

/* A floating list of records: the present and following programmes, then the rest by time. */
GVariant *guide_records(const Guide *guide, const GuideQuery *query);

/* Whether the section for what is on now has come, though it may be empty. */
bool guide_has_present(const Guide *guide, guint16 service);
