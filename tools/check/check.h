/*
 * `roda check`: loads documents as the receiver does, then looks for what is legal but cannot be
 * what the author wanted. Each kind of finding has a file of its own. A finding is made only when
 * it is certain: where links or rules could make the document right, nothing is said.
 */
#pragma once

#include "daemon/ncl/link-plan.h"
#include "tools/author/probe.h"

typedef struct {
    NclLoadSpec load;
    NclDiagnostics *diagnostics;
    Registry *registry;
    Prober *prober;
    GHashTable
        *texts; /* the name of each file that was read -> GBytes of its text, null-terminated */
    GHashTable *documents; /* URI -> the set of its body's ports; NULL if it did not load */
    GHashTable *scripts;   /* the URIs of those compiled */
    GHashTable *given;  /* a cache: a <media> or <descriptor> -> a table of its properties by id */
    GPtrArray *nesting; /* the URIs of the documents being checked, the outermost first */
} Check;

Check *check_new(const NclOptions *options);
void check_free(Check *check);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Check, check_free)

/* Checks a document once, and returns its entry in `documents`. `name` may be NULL. */
GHashTable *check_document(Check *check, const char *uri, const char *name);

/* The next element of a document and, in their places, of all that it imports. */
const NclElement *check_following(const NclElement *element);

/* Marks the word that the excerpt underlines, and begins the search for what was meant. */
#define check_warn(check, element, culprit, ...)                                                   \
    ncl_speller_begin((check)->diagnostics,                                                        \
                      ncl_report((check)->diagnostics, NCL_WARNING, element, __VA_ARGS__),         \
                      culprit)

/*
 * The last value that a media object's own properties, or else its descriptor, give a property.
 * NULL if there is none; `certain` turns false if a <descriptorSwitch> decides.
 */
const NclProperty *check_written_property(Check *check, const NclElement *media, NclPropertyId id,
                                          bool *certain);

/* The value of a <property> or <descriptorParam> whose type is that one of the two textual ones. */
const char *check_text_given(const NclElement *element, NclValueType type);

/* NULL unless it is a link that can fire. */
const NclLinkPlan *check_plan_of(const NclElement *element);

/* What the ports of contexts lead to in the end. */
NclEndpoint check_through_ports(NclEndpoint endpoint);

/* Reports the nodes that nothing starts. Returns the set of those that have a use. */
GHashTable *check_reach(Check *check, const NclDocument *document);

/* Files, their players, areas and nested documents: its own, and those imported nodes in `used`. */
void check_contents(Check *check, const NclDocument *document, GHashTable *used);

/* Compiles a script, and what it plainly requires. */
void check_script(Check *check, const NclElement *media, const char *uri);

void check_focus(Check *check, const NclDocument *document);

/* Variables that rules read, and parameters that links give. */
void check_names(Check *check, const NclDocument *document);
