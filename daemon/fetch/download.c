#include "daemon/fetch/download.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/paths.h"
#include "common/process/child.h"
#include "daemon/config/configuration.h"
#include "daemon/ncl/files.h"
#include "protocol/bus/bus.h"

enum {
    MAX_VERDICT_BYTES = 1 << 16
};

static const RodaLimits fetch_limits = {.memory = 512 << 20, .descriptors = 256};

struct Download {
    RodaChild *child;
    int fds[2]; /* the body, and a line that says how it went */
    DownloadFunc done;
    void *data;
    GError *false_start;
    guint idle;
};

static void on_exit_of_fetch(void *data, int wait_status)
{
    Download *download = data;
    g_autoptr(GBytes) bytes = ncl_read_fd(download->fds[1], MAX_VERDICT_BYTES, NULL);
    size_t size = 0;
    const char *text = bytes ? g_bytes_get_data(bytes, &size) : NULL;
    g_autofree char *verdict = g_strstrip(g_utf8_make_valid(size ? text : "", size));
    if (wait_status == 0 && lseek(download->fds[0], 0, SEEK_SET) == 0) {
        download->done(download->data, download->fds[0], verdict, NULL);
        return;
    }
    g_autofree char *fate = roda_child_describe_exit(wait_status);
    g_autoptr(GError) error =
        g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE, "%s%s", *verdict ? "" : "the download ",
                    *verdict ? verdict : fate);
    download->done(download->data, -1, NULL, error);
}

static void report_false_start(void *data)
{
    Download *download = data;
    g_autoptr(GError) error = g_steal_pointer(&download->false_start);
    download->idle = 0;
    download->done(download->data, -1, NULL, error);
}

Download *download_start(const char *uri, size_t limit, DownloadFunc done, void *data)
{
    Download *download = g_new(Download, 1);
    *download = (Download){
        NULL,
        {memfd_create("roda-download", MFD_CLOEXEC), memfd_create("roda-verdict", MFD_CLOEXEC)},
        done,
        data};
    g_autofree char *program = roda_path_of_program("roda-fetch");
    g_autofree char *bytes = g_strdup_printf("%zu", MAX(limit, 1));
    g_autoptr(RodaConfinement) confinement = roda_confinement_new(
        configuration_network() == RODA_NETWORK_OFF ? 0 : RODA_RIGHT_NETWORK, &fetch_limits);
    RodaChildSpec spec = {
        .argv = (const char *[]){program, "--max-bytes", bytes, "--network",
                                 roda_network_policy_name(configuration_network()), uri, NULL},
        .fds = download->fds,
        .fd_count = G_N_ELEMENTS(download->fds),
        .confinement = confinement};
    if (download->fds[0] < 0 || download->fds[1] < 0)
        download->false_start =
            g_error_new(RODA_ERROR, RODA_ERROR_UNAVAILABLE, "there is no room for a download");
    else
        download->child =
            roda_child_spawn(&spec, on_exit_of_fetch, download, &download->false_start);
    if (download->false_start)
        download->idle = g_idle_add_once(report_false_start, download);
    return download;
}

void download_free(Download *download)
{
    if (!download)
        return;
    roda_child_abandon(download->child);
    g_clear_handle_id(&download->idle, g_source_remove);
    g_clear_error(&download->false_start);
    for (size_t i = 0; i < G_N_ELEMENTS(download->fds); i++)
        if (download->fds[i] >= 0)
            close(download->fds[i]);
    g_free(download);
}

typedef struct {
    bool done;
    int fd;
    char **final_uri;
    GError **error;
} Outcome;

static void keep_outcome(void *data, int fd, const char *final_uri, const GError *error)
{
    Outcome *outcome = data;
    outcome->done = true;
    if (error)
        g_propagate_error(outcome->error, g_error_copy(error));
    else
        outcome->fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (outcome->final_uri)
        *outcome->final_uri = g_strdup(final_uri);
}

int download_wait(const char *uri, size_t limit, char **final_uri, GError **error)
{
    Outcome outcome = {false, -1, final_uri, error};
    Download *download = download_start(uri, limit, keep_outcome, &outcome);
    while (!outcome.done)
        g_main_context_iteration(NULL, TRUE);
    download_free(download);
    return outcome.fd;
}
