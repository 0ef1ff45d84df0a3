#include "clients/tuner/selection.h"

#include <string.h>

void selection_init(Selection *selection, int wanted, Decoder *decoder)
{
    *selection = (Selection){wanted, -1, g_array_new(false, false, sizeof(PmtStream))};
    selection_follow(selection, decoder);
}

void selection_clear(Selection *selection)
{
    g_clear_pointer(&selection->streams, g_array_unref);
}

bool selection_has_data_on(const Selection *selection, guint16 pid)
{
    for (guint i = 0; i < selection->streams->len; i++)
        if (g_array_index(selection->streams, PmtStream, i).pid == pid)
            return true;
    return false;
}

const Pmt *selection_pmt(const Decoder *decoder)
{
    const Service *service = decoder->chosen_service < 0
                                 ? NULL
                                 : multiplex_find(decoder->multiplex, decoder->chosen_service);
    return service ? service->pmt : NULL;
}

static void follow_pmt(Selection *selection, Decoder *decoder, const Pmt *pmt)
{
    for (guint i = 0; i < selection->streams->len; i++) {
        const PmtStream *before = &g_array_index(selection->streams, PmtStream, i);
        const PmtStream *now = pmt_find_pid(pmt, before->pid);
        if (!now || now->carousel_id != before->carousel_id)
            decoder_forget_pid(decoder, before->pid);
    }
    g_array_set_size(selection->streams, 0);
    for (guint i = 0; i < pmt->streams->len; i++) {
        PmtStream stream = *pmt_stream(pmt, i);
        stream.descriptors = (Reader){0};
        if (stream.kind == STREAM_SECTIONS || stream.kind == STREAM_OTHER)
            g_array_append_val(selection->streams, stream);
    }
    selection->pcr_pid = pmt->pcr_pid;
}

/* Outside ISDB, the PIDs of its own tables are free for any stream. */
static void unwatch_media(Selection *selection, const Pmt *pmt)
{
    for (guint i = 0; pmt && i < pmt->streams->len; i++) {
        const PmtStream *stream = pmt_stream(pmt, i);
        if (stream->kind == STREAM_VIDEO || stream->kind == STREAM_AUDIO)
            selection->is_watched[stream->pid] = false;
    }
}

void selection_follow(Selection *selection, Decoder *decoder)
{
    static const guint16 fixed[] = {PID_PAT, PID_NIT, PID_SDT, PID_EIT, PID_TOT};
    const Pmt *pmt = selection_pmt(decoder);
    if (pmt)
        follow_pmt(selection, decoder, pmt);
    memset(selection->is_watched, false, sizeof selection->is_watched);
    selection->is_watched[PID_EIT_MOBILE] = selection->is_watched[PID_EIT_ONE_SEG] = true;
    for (int pid = PID_ONE_SEG_PMT_FIRST; pid <= PID_ONE_SEG_PMT_LAST; pid++)
        selection->is_watched[pid] = true;
    const GPtrArray *services = decoder->multiplex->services;
    for (guint i = 0; i < services->len; i++)
        unwatch_media(selection, ((Service *)services->pdata[i])->pmt);
    for (size_t i = 0; i < G_N_ELEMENTS(fixed); i++)
        selection->is_watched[fixed[i]] = true;
    for (guint i = 0; i < services->len; i++)
        selection->is_watched[((Service *)services->pdata[i])->pmt_pid] = true;
    for (guint i = 0; i < selection->streams->len; i++)
        selection->is_watched[g_array_index(selection->streams, PmtStream, i).pid] = true;
}

bool selection_choose(Selection *selection, Decoder *decoder, bool may_wait)
{
    const Service *service = multiplex_choose(decoder->multiplex, selection->wanted, may_wait);
    if (!service)
        return false;
    decoder->chosen_service = service->id;
    selection_follow(selection, decoder);
    return true;
}

char *selection_explain(const Selection *selection, const Decoder *decoder, bool is_end)
{
    const Multiplex *multiplex = decoder->multiplex;
    g_autoptr(GString) ids = g_string_new(NULL);
    bool any_one_seg = false;
    for (guint i = 0; i < multiplex->services->len; i++) {
        const Service *service = multiplex->services->pdata[i];
        g_string_append_printf(ids, "%s%u", i ? ", " : "; it has ", service->id);
        any_one_seg |= multiplex_is_one_seg(multiplex, service);
    }
    if (selection->wanted >= 0 && (multiplex->has_pat || is_end) &&
        !multiplex_find(multiplex, selection->wanted))
        return g_strdup_printf("it has no service %d%s", selection->wanted, ids->str);
    if (selection->wanted == WANT_ONE_SEG && (multiplex->has_nit || is_end) && !any_one_seg)
        return g_strdup_printf("it has no one-seg service%s", ids->str);
    return is_end ? g_strdup("it has no PMT, and so no programme to play") : NULL;
}
