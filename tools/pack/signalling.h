/* The tables that lead a receiver to the application: PAT, PMT and AIT (ABNT NBR 15606-3). */
#pragma once

#include "tools/pack/application.h"
#include "tools/pack/playout.h"
#include "tools/pack/programme.h"

/* Where the added streams go, and what they take the place of. */
typedef struct {
    guint16 ait_pid, carousel_pid, events_pid;
    guint8 ait_tag;
    bool ait_changes;
    ComponentTags tags;
    bool replaced[PID_COUNT]; /* the programme's packets that are not passed on */
} Layout;

/* Picks PIDs and component tags that the programme does not use. */
bool layout_choose(Layout *layout, const Programme *programme, GError **error);

/* Every version of the PMT, with our streams added; and a PAT, if the programme has none. */
bool signalling_schedule_maps(const Layout *layout, const Programme *programme,
                              const Application *application, Playout *playout, GError **error);

/* `control` is an AitControl, or 0 for a table with no application. */
void signalling_schedule_ait(const Layout *layout, const Application *application, int control,
                             guint version, gint64 from, Playout *playout);
