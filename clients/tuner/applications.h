/* Matches what the AITs signal with the files that the carousels bring. */
#pragma once

#include "clients/tuner/store.h"
#include "mpeg/decoder/queue.h"

typedef struct Applications Applications;

Applications *applications_new(const Decoder *decoder, Store *store);
void applications_free(Applications *applications);

typedef struct {
    ApplicationState state;
    bool any_may_run;
    bool any_launched; /* by this update: it became autostart, or whole, or has new files */
} ApplicationsSummary;

/*
 * Writes the files that are due, and gives the floating argument of SetApplications. NULL while an
 * AIT is awaited, since an empty list would end what runs.
 */
GVariant *applications_update(Applications *applications, const Pmt *pmt,
                              ApplicationsSummary *summary);
