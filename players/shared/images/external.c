/*
 * SVG and BMP are drawn by a short-lived process. An SVG is a program that can ask for any amount
 * of time and memory, and only a process can be cut off; and the libraries for these two formats
 * would take longer to load than a PNG takes to show.
 */
#include "players/shared/images/external.h"

#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/paths.h"
#include "players/shared/images/renderer.h"

enum {
    MAX_CAUSE_BYTES = 512,
};

/* A pid is listed exactly while it is an unreaped child, so a signal cannot hit a recycled one. */
static struct {
    GMutex lock;
    GCond reaped;
    GSList *pids;
    bool ending;
} renderers;

static void die_with_parent(void *parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != GPOINTER_TO_INT(parent))
        _exit(1);
}

static bool spawn(const char *const *argv, int input, GPid *pid, int *output, GError **error)
{
    g_mutex_lock(&renderers.lock);
    if (renderers.ending)
        image_set_error(error, "the player is ending");
    bool spawned = !renderers.ending &&
                   g_spawn_async_with_pipes_and_fds(
                       NULL, argv, NULL, G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDERR_TO_DEV_NULL,
                       die_with_parent, GINT_TO_POINTER(getpid()), input, -1, -1, NULL, NULL, 0,
                       pid, NULL, output, NULL, error);
    if (spawned)
        renderers.pids = g_slist_prepend(renderers.pids, GINT_TO_POINTER(*pid));
    g_mutex_unlock(&renderers.lock);
    return spawned;
}

static int reap(GPid pid)
{
    int status = 0;
    TEMP_FAILURE_RETRY(waitid(P_PID, pid, &(siginfo_t){0}, WEXITED | WNOWAIT));
    g_mutex_lock(&renderers.lock);
    TEMP_FAILURE_RETRY(waitpid(pid, &status, 0));
    renderers.pids = g_slist_remove(renderers.pids, GINT_TO_POINTER(pid));
    g_cond_signal(&renderers.reaped);
    g_mutex_unlock(&renderers.lock);
    return status;
}

void image_end_renderers(void)
{
    g_mutex_lock(&renderers.lock);
    renderers.ending = true;
    for (GSList *link = renderers.pids; link; link = link->next)
        kill(GPOINTER_TO_INT(link->data), SIGKILL);
    while (renderers.pids)
        g_cond_wait(&renderers.reaped, &renderers.lock);
    g_mutex_unlock(&renderers.lock);
}

/* NULL with no error if the renderer died. */
static RodaFrame *read_answer(FILE *answer, RodaSize *natural, GError **error)
{
    RendererHeader header;
    if (fread(&header, sizeof header, 1, answer) != 1)
        return NULL;
    if (!header.drawn) {
        char cause[MAX_CAUSE_BYTES] = "";
        cause[fread(cause, 1, sizeof cause - 1, answer)] = '\0';
        image_set_error(error, "%s", g_strstrip(cause));
        return NULL;
    }
    g_autoptr(RodaFrame) frame = roda_frame_new(header.size, error);
    size_t count = (size_t)header.size.width * header.size.height;
    if (!frame || fread(frame->pixels, sizeof *frame->pixels, count, answer) != count)
        return NULL;
    frame->opaque = header.opaque;
    *natural = header.natural;
    return g_steal_pointer(&frame);
}

static RodaFrame *render(const char *format, const ImageRequest *request, RodaSize *natural,
                         GError **error)
{
    g_autofree char *program = roda_path_of_program(RENDERER_PROGRAM);
    g_autofree char *width = g_strdup_printf("%d", request->box.width);
    g_autofree char *height = g_strdup_printf("%d", request->box.height);
    g_autofree char *fit = g_strdup_printf("%d", request->fit);
    const char *argv[] = {program, format, request->uri, width, height, fit, NULL};
    GPid pid;
    int output;
    if (!spawn(argv, request->fd, &pid, &output, error))
        return NULL;

    FILE *answer = fdopen(output, "r");
    RodaFrame *frame = answer ? read_answer(answer, natural, error) : NULL;
    if (answer)
        fclose(answer);
    else
        close(output);
    int status = reap(pid);
    if (frame || *error)
        return frame;
    bool slow = WIFSIGNALED(status) && (WTERMSIG(status) == SIGKILL || WTERMSIG(status) == SIGALRM);
    image_set_error(error, slow ? "it takes too long to draw"
                                : "it takes too much memory to draw, or broke the renderer");
    return NULL;
}

RodaFrame *image_decode_bmp(const ImageRequest *request, RodaSize *natural, GError **error)
{
    return render("BMP", request, natural, error);
}

RodaFrame *image_decode_svg(const ImageRequest *request, RodaSize *natural, GError **error)
{
    return render("SVG", request, natural, error);
}
