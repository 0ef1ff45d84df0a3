/* The script of a broadcast, parsed into steps. docs/packing.md describes it. */
#pragma once

#include "daemon/ncl/diagnostics.h"
#include "mpeg/ts/numbers.h"
#include "protocol/edit-commands.h"

typedef enum {
    STEP_UPDATE,
    STEP_REMOVE,
    STEP_SIGNAL,
    STEP_NPT,
    STEP_EDIT,
    STEP_EDIT_NOW,
    STEP_EVENT,
} StepKind;

enum {
    CONTROL_UNLISTED = 0, /* in place of an AitControl */
    NO_TIME_BASE = -1,
    NO_NPT = -1,
};

/* Its texts point into `words`. */
typedef struct {
    StepKind kind;
    guint line;
    gint64 time;
    GStrv words;
    union {
        struct {
            const char *source, *place; /* `place` may be NULL; removing has no `source` */
        } files;
        int control;
        struct {
            int content_id;
            gint64 value;
        } npt;
        struct {
            RodaEditTag tag;
            char *const *arguments;
        } edit;
        struct {
            gint64 length;
            const char *name, *description;
            guint8 rating; /* 0 for none */
        } event;
    };
} Step;

typedef struct {
    const char *path;
    GArray *steps; /* by time, then by line */
    NclDiagnostics *diagnostics;
} Script;

/* With no path it is empty. A line that has a fault is reported to `diagnostics` and left out. */
Script *script_read(const char *path, NclDiagnostics *diagnostics);
void script_free(Script *script);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Script, script_free)

static inline const Step *script_step(const Script *script, guint index)
{
    return &g_array_index(script->steps, Step, index);
}

#define script_fault(script, step, ...)                                                            \
    ncl_report_at((script)->diagnostics, NCL_ERROR, (script)->path, (step)->line, __VA_ARGS__)

/* The path of a file that the script names. */
char *script_locate(const Script *script, const char *name);

/* Whether an argument is XML itself, and not the name of a file of it. */
bool is_inline_xml(const char *argument);
