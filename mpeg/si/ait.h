/* Application information tables (ABNT NBR 15606-3, ETSI TS 102 809 5.3). */
#pragma once

#include "mpeg/ts/section.h"

typedef struct {
    guint32 organization;
    guint16 id;
    guint8 control; /* an AitControl, or something newer */
    bool is_ncl;
    int component_tag;                   /* of its carousel; -1 if it names none */
    char *url;                           /* NULL unless it is carried over HTTP */
    char *name, *base_directory, *entry; /* empty where they are not given */
} AitApplication;

/* One sub-table: the applications of one type on one PID. */
typedef struct {
    guint16 pid, type;
    guint8 version;
    bool is_heard;           /* whole, in some version */
    GPtrArray *applications; /* of the last whole version */
    Table table;
} Ait;

/* A list of Ait. */
GPtrArray *aits_new(void);

/* The sub-table that this section completed a new version of; NULL if none. */
const Ait *aits_push(GPtrArray *aits, const Section *section);

void aits_forget_pid(GPtrArray *aits, guint16 pid);

/* "autostart", "present" and so on; NULL for a code that is not defined. */
const char *ait_control_name(guint8 control);
