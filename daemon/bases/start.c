/* startDocument, with the three cases of its nptTrigger (H.761 table 9-2). */
#include <math.h>

#include "common/report.h"
#include "daemon/bases/command.h"
#include "protocol/time-value.h"

enum {
    /* A document is prepared this long before its trigger, so that it appears on time. */
    PREPARATION = 400 * 1000,
    /* One that is later than its trigger by less starts from its beginning all the same. */
    LATENESS_FORGIVEN = 40 * 1000,
    MAX_CONTENT_ID = 127,
};

struct Trigger {
    Bases *bases;
    Application *application;
    char *port;
    gint64 offset, npt;
    NptCue *cue;
};

bool application_forget_trigger(Application *application)
{
    g_autofree Trigger *trigger = g_steal_pointer(&application->trigger);
    if (!trigger)
        return false;
    if (trigger->cue)
        trigger->bases->host.forget_cue(trigger->cue);
    g_free(trigger->port);
    return true;
}

static bool has_port(const Application *application, const char *port, GError **error)
{
    const NclElement *body = ncl_document_body(application->live);
    return !port || (body && ncl_element_is(ncl_find_interface(body, port), NCL_KIND(NCL_PORT))) ||
           refuse(error, RODA_ERROR_NOT_FOUND, "the body of \"%s\" has no port \"%s\"",
                  application->id, port);
}

/* `lateness` is NPT - nptTrigger. */
static bool start(const Trigger *trigger, gint64 lateness, EditDoneFunc *done, void *data,
                  GError **error)
{
    const BasesHost *host = &trigger->bases->host;
    gint64 offset = trigger->offset + (lateness > LATENESS_FORGIVEN ? lateness : 0);
    if (offset < 0)
        return refuse(error, RODA_ERROR_INVALID_ARGS,
                      "a negative offset needs a trigger that is at least that long past");
    if (!has_port(trigger->application, trigger->port, error))
        return false;
    trigger->application->start_delay = MAX(-lateness, 0);
    host->start(host->data, trigger->application, trigger->port, MIN(offset, RODA_TIME_MAX),
                g_steal_pointer(done), data);
    trigger->application->start_delay = 0;
    return true;
}

static void on_reached(void *data, gint64 npt)
{
    Trigger *trigger = data;
    g_autoptr(GError) error = NULL;
    trigger->cue = NULL;
    if (!start(trigger, npt - trigger->npt, &(EditDoneFunc){NULL}, NULL, &error))
        roda_print_warning("\"%s\" cannot start at its trigger: %s", trigger->application->id,
                           error->message);
    application_forget_trigger(trigger->application);
}

static bool parse_offset(const char *text, gint64 *offset)
{
    bool is_negative = *text == '-';
    if (!roda_time_parse(text + is_negative, offset))
        return false;
    *offset *= is_negative ? -1 : 1;
    return true;
}

/* The 2006 text has a node's id there, and leaves the timing to the event; that is as 0. */
static gint64 parse_trigger(const char *text)
{
    gint64 npt = 0;
    double seconds;
    if (text && ncl_parse_number(text, "npt", &seconds) && seconds >= 0)
        return llround(MIN(seconds * G_USEC_PER_SEC, (double)RODA_TIME_MAX));
    return text && roda_time_parse(text, &npt) ? npt : 0;
}

static bool parse_time_base(const char *text, int *id, GError **error)
{
    guint64 number = 0;
    bool is_hexadecimal = text && g_ascii_strncasecmp(text, "0x", 2) == 0;
    if (text &&
        !g_ascii_string_to_unsigned(text + (is_hexadecimal ? 2 : 0), is_hexadecimal ? 16 : 10, 0,
                                    MAX_CONTENT_ID, &number, NULL))
        return refuse(error, RODA_ERROR_INVALID_ARGS,
                      "the time base \"%s\" is not a contentId, from 0 to %d", text,
                      MAX_CONTENT_ID);
    *id = text ? (int)number : TIME_BASE_UNNAMED;
    return true;
}

static bool start_by_npt(Command *command, const Trigger *trigger, GError **error)
{
    const BasesHost *host = &command->bases->host;
    int id = TIME_BASE_UNNAMED;
    gint64 npt = 0;
    if (host->read_npt && !parse_time_base(command->arguments[4], &id, error))
        return false;
    bool is_known = host->read_npt && host->read_npt(host->data, id, &npt);
    if (is_known && (npt >= trigger->npt || trigger->offset < 0))
        return start(trigger, npt - trigger->npt, &command->done, command->data, error);

    g_autofree Trigger *kept = g_memdup2(trigger, sizeof *trigger);
    if (host->await_npt)
        kept->cue = host->await_npt(host->data, id, trigger->npt - PREPARATION, on_reached, kept);
    if (!kept->cue)
        return refuse(error, RODA_ERROR_UNAVAILABLE, "there is no NPT time base to wait for");
    kept->port = g_strdup(trigger->port);
    application_forget_trigger(trigger->application);
    trigger->application->trigger = g_steal_pointer(&kept);
    return true;
}

bool handle_start_document(Command *command, GError **error)
{
    Application *application = command_application(command, error);
    if (!application)
        return false;
    Trigger trigger = {command->bases, application, command->arguments[2],
                       .npt = parse_trigger(command->arguments[5])};
    if (!application->base->active)
        return refuse(error, RODA_ERROR_WRONG_STATE, "the base \"%s\" is not active",
                      application->base->id);
    if (application_presentation(command->bases, application))
        return refuse(error, RODA_ERROR_WRONG_STATE,
                      "the document \"%s\" is being presented already", application->id);
    if (!has_port(application, trigger.port, error))
        return false;
    if (command->arguments[3] && !parse_offset(command->arguments[3], &trigger.offset))
        return refuse(error, RODA_ERROR_INVALID_ARGS, "the offset \"%s\" is not a time",
                      command->arguments[3]);
    bool is_done = trigger.npt ? start_by_npt(command, &trigger, error)
                               : start(&trigger, 0, &command->done, command->data, error);
    /* This start takes the place of one that was waiting. */
    if (application->run)
        application_forget_trigger(application);
    return is_done;
}
