#include "daemon/playback/nested.h"

#include "daemon/bases/load-job.h"
#include "daemon/presentation/presentation.h"

typedef struct {
    Playback base;
    LoadJob *load;
    bool is_remote;
} NestedPlayback;

static void end_load(Playback *playback)
{
    g_clear_pointer(&((NestedPlayback *)playback)->load, load_job_free);
}

static void on_document(void *data, NclDocument *document, NclDiagnostics *found)
{
    g_autoptr(Playback) playback = playback_ref(data);
    g_autoptr(NclDiagnostics) diagnostics = found;
    ncl_diagnostics_absorb(playbacks_spec(playback->owner)->diagnostics, diagnostics);
    end_load(playback);
    if (!document)
        playback_fail(playback, "the document has errors", true);
    else if (playback_catch_up(playback, NULL))
        content_loaded(playback->content, document);
    else
        ncl_document_free(document);
    playbacks_note_answer(playback->owner);
}

static bool is_undrawn(const Playback *playback, bool even_unstarted)
{
    return ((const NestedPlayback *)playback)->load;
}

static bool is_downloading(const Playback *playback)
{
    const NestedPlayback *nested = (const NestedPlayback *)playback;
    return nested->load && nested->is_remote;
}

Playback *nested_playback_new(Playbacks *owner, const ContentRequest *request, GError **error)
{
    static const PlaybackKind kind = {sizeof(NestedPlayback), .release = end_load,
                                      .is_undrawn = is_undrawn, .is_downloading = is_downloading};
    const char *uri = request->traits->uri;
    NestedPlayback *nested = playback_new(owner, &kind, request->content);
    nested->is_remote = registry_needs_download(NULL, uri);
    nested->load = load_job_start(uri, &(NclLoadSpec){playbacks_spec(owner)->options}, on_document,
                                  nested, error);
    if (nested->load)
        return &nested->base;
    playback_release(&nested->base);
    return NULL;
}
