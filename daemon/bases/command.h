/*
 * One editing command under way.
 *
 * A handler that needs something fetched, loaded or saved asks for it and gives up. It is run
 * again from the top when that is done, so it never holds anything across a wait in which other
 * commands may have run.
 */
#pragma once

#include "daemon/bases/bases.h"
#include "daemon/bases/load-job.h"
#include "daemon/bases/storage.h"
#include "daemon/fetch/download.h"
#include "daemon/presentation/editing.h"
#include "protocol/edit-commands.h"

struct Bases {
    BasesHost host;
    GPtrArray *list;
    GQueue commands;
    GThreadPool *saver;
};

typedef struct {
    NclDocument *document; /* NULL if it has errors */
    NclDiagnostics *diagnostics;
} Loaded;

typedef struct Command Command;

/* False is a refusal with an error, or a wait without one. */
typedef bool (*CommandHandler)(Command *command, GError **error);

struct Command {
    Bases *bases;
    CommandHandler handle;
    RodaEditTag tag;
    char *arguments[RODA_EDIT_MAX_PARAMETERS]; /* NULL for "null" */
    EditOrigin origin;
    EditDoneFunc done; /* NULL once another has taken over the answer */
    void *data;

    GHashTable *fetched; /* URI -> what came of it */
    char *wanted;        /* a URI that it must wait for */
    Download *download;
    GArray *loaded;
    LoadJob *load;
    Save *save;
    GSource *save_finished;
    GError *save_error;
    bool is_saved;
};

/* command.c */

void command_start(Bases *bases, CommandHandler handle, RodaEditTag tag, const EditOrigin *origin,
                   const char *const *arguments, EditDoneFunc done, void *data);
/* Refuses one that is waiting. */
void command_cancel(Command *command, const char *cause);

bool command_is_from_script(const Command *command);

/* For loading on this thread. A download that is not there yet fails, and sets `wanted`. */
NclLoadSpec command_load_spec(Command *command, const NclOptions *options, GHashTable *siblings);

/* The text of an argument that is inline XML or names a file, whose URI is then set. */
GBytes *command_read(Command *command, const char *argument, const NclDocument *context, char **uri,
                     GError **error);

/*
 * The `index`th document that it loads, which stays the command's; NULL while waiting or on error.
 */
Loaded *command_load(Command *command, guint index, const char *uri, const NclLoadSpec *spec,
                     GError **error);

/* Takes the save, unless it is NULL. The handler is run again with `is_saved` set. */
bool command_save(Command *command, Save *save);

/* bases.c */

G_GNUC_PRINTF(3, 4) bool refuse(GError **error, RodaError code, const char *format, ...);
bool refuse_with(GError **error, RodaError code, NclDiagnostics *diagnostics);

Base *bases_find(const Bases *bases, const char *id);
Base *bases_open(Bases *bases, const char *id, const char *channel);
Application *base_find(const Base *base, const char *id);
/* Takes what was loaded, in place of any application with its id. */
Application *base_adopt(Bases *bases, Base *base, Loaded *loaded, const char *ceiling,
                        bool is_stored, GError **error);
void base_remove(Bases *bases, Application *application);
/* Of the channels' bases, only this one is active afterwards. */
void base_activate(Bases *bases, Base *base);
void base_deactivate(Bases *bases, Base *base);
void base_close(Bases *bases, Base *base);
void bases_note_change(const Bases *bases);

/* NULL if it is not being presented. */
Presentation *application_presentation(const Bases *bases, Application *application);
void application_stop(const Bases *bases, Application *application);

/* For NclLoadSpec: the documents of a base, which may be NULL, but one. */
GHashTable *base_siblings(const Base *base, const Application *except);
void siblings_add(GHashTable *siblings, const NclDocument *document);

/* start.c */

bool handle_start_document(Command *command, GError **error);
/* Returns whether it was waiting for one. */
bool application_forget_trigger(Application *application);

/* scope.c: what a command's first arguments name, if its origin may touch that */

Base *command_base(const Command *command, GError **error);
Application *command_application(const Command *command, GError **error);
char *command_location(const Command *command, const char *location, GError **error);
/* Whether its store, if it has one, has room for a save that replaces what is at `location`. */
bool command_may_save(const Command *command, const char *location, GError **error);
bool command_may_name(const Command *command, const char *uri, GError **error);
bool command_may_use(const Command *command, const NclElement *subtree, GError **error);
/* The same for one file, named as if by that element. */
bool command_may_refer(const Command *command, const NclElement *element, const char *reference,
                       GError **error);

/* The handlers, by tag */
extern const CommandHandler base_handlers[RODA_EDIT_COUNT];
bool handle_element_command(Command *command, GError **error);
bool handle_reload(Command *command, GError **error);

/* update.c: makes an application that no script has edited into what was loaded, and takes that. */
void application_become(Bases *bases, Application *application, Loaded *loaded, EditingFlags flags);
