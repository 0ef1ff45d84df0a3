#include "daemon/bases/load-job.h"

#include "daemon/fetch/download.h"
#include "daemon/ncl/files.h"
#include "daemon/ncl/loader.h"
#include "daemon/ncl/uses.h"
#include "protocol/bus/bus.h"

enum {
    MAX_DIAGNOSTICS = 200
};

/* Only the main thread may spawn, so the loading thread asks it and waits. */
typedef struct {
    const char *uri;
    size_t limit;
    GBytes *bytes;
    char *final_uri;
    GError *error;
} Request;

/* The thread holds a reference until its result has been handed to the main thread. */
struct LoadJob {
    char *uri;
    NclLoadSpec spec;
    NclDocument *document;
    NclDiagnostics *diagnostics;
    GAsyncQueue *answers;
    Request request;
    /* The main thread's alone */
    Download *download;
    LoadDoneFunc done;
    void *data;
};

static void job_clear(void *data)
{
    LoadJob *job = data;
    ncl_document_free(job->document);
    ncl_diagnostics_free(job->diagnostics);
    g_async_queue_unref(job->answers);
    g_clear_pointer(&job->spec.text, g_bytes_unref);
    g_clear_pointer(&job->spec.siblings, g_hash_table_unref);
    g_free(job->uri);
}

static void on_downloaded(void *data, int fd, const char *final_uri, const GError *error)
{
    LoadJob *job = data;
    Request *request = &job->request;
    request->final_uri = g_strdup(final_uri);
    if (error)
        request->error = g_error_copy(error);
    else
        request->bytes = ncl_read_fd(fd, request->limit, &request->error);
    g_clear_pointer(&job->download, download_free);
    g_async_queue_push(job->answers, job);
}

static void refuse_download(LoadJob *job)
{
    g_autoptr(GError) error = g_error_new(RODA_ERROR, RODA_ERROR_FAILED, "it is no longer wanted");
    on_downloaded(job, -1, NULL, error);
}

static void start_download(void *data)
{
    LoadJob *job = data;
    Request *request = &job->request;
    if (!job->done) {
        refuse_download(job);
    } else if (g_str_has_prefix(request->uri, NCL_SIBLING_SCHEME ":")) {
        request->bytes = job->spec.download(job->spec.download_data, request->uri, request->limit,
                                            &request->final_uri, &request->error);
        g_async_queue_push(job->answers, job);
    } else {
        job->download = download_start(request->uri, request->limit, on_downloaded, job);
    }
}

static GBytes *download_for_thread(void *data, const char *uri, size_t limit, char **final_uri,
                                   GError **error)
{
    LoadJob *job = data;
    job->request = (Request){uri, limit};
    g_idle_add_once(start_download, job);
    g_async_queue_pop(job->answers);
    *final_uri = job->request.final_uri;
    if (job->request.error)
        g_propagate_error(error, job->request.error);
    return job->request.bytes;
}

static gboolean hand_over(void *data)
{
    LoadJob *job = data;
    if (job->done)
        job->done(job->data, g_steal_pointer(&job->document), g_steal_pointer(&job->diagnostics));
    g_rc_box_release_full(job, job_clear);
    return G_SOURCE_REMOVE;
}

static void *run(void *data)
{
    LoadJob *job = data;
    NclLoadSpec spec = job->spec;
    spec.download = download_for_thread;
    spec.download_data = job;
    job->document = ncl_load(job->uri, NULL, &spec, job->diagnostics);
    /* Here rather than at the first edit, which would then take long in a large document. */
    if (job->document)
        ncl_uses_build(job->document);
    g_idle_add_full(G_PRIORITY_DEFAULT, hand_over, job, NULL);
    return NULL;
}

LoadJob *load_job_start(const char *uri, const NclLoadSpec *spec, LoadDoneFunc done, void *data,
                        GError **error)
{
    LoadJob *job = g_rc_box_new0(LoadJob);
    job->uri = g_strdup(uri);
    job->spec = *spec;
    job->spec.text = spec->text ? g_bytes_ref(spec->text) : NULL;
    job->spec.siblings = spec->siblings ? g_hash_table_ref(spec->siblings) : NULL;
    job->diagnostics = ncl_diagnostics_new(spec->options.strict, MAX_DIAGNOSTICS);
    job->answers = g_async_queue_new();
    job->done = done;
    job->data = data;
    ncl_prepare_for_threads();
    GThread *thread = g_thread_try_new("load", run, job, error);
    if (!thread) {
        g_rc_box_release_full(job, job_clear);
        return NULL;
    }
    g_thread_unref(thread);
    return g_rc_box_acquire(job);
}

void load_job_free(LoadJob *job)
{
    if (!job)
        return;
    job->done = NULL;
    if (job->download)
        refuse_download(job);
    g_rc_box_release_full(job, job_clear);
}
