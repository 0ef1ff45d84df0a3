#include "tools/pack/programme.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mpeg/ts/crc.h"
#include "mpeg/ts/writer.h"
#include "tools/pack/fault.h"

enum {
    CHUNK_SIZE = 1024 * PACKET_SIZE,
    /* A clock that leaps further than this has been spliced. So far may a picture be ahead, too. */
    LONGEST_STEP = 10 * TICKS_PER_SECOND,
    EMPTY_PMT_PID = 0x0100,
    EMPTY_PCR_PID = 0x0101,
    EMPTY_FIRST_STC = TICKS_PER_SECOND,
};

/* Until the scan ends, times are ticks from the first PCR. */
typedef struct {
    Programme *programme;
    SectionAssembler *pat, *pmt, *sdt;
    GString *services;     /* their numbers, for a message */
    const Pmt *map;        /* the service's own, once it has come */
    const PmtStream *lead; /* whose first picture or sound is time zero */
    gint64 packet, ticks, stc;
    bool has_first;
    gint64 first_pts, last_picture;
} Scan;

bool programme_read(const char *path, PacketFunc found, void *data, const bool *going,
                    Progress *progress, GError **error)
{
    struct stat status;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        return fail(error, "cannot read %s: %s", path, g_strerror(errno));
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        close(fd);
        return fail(error, "%s is not a file", path);
    }
    g_autoptr(Framer) framer = framer_new(found, data);
    g_autofree guint8 *chunk = g_malloc(CHUNK_SIZE);
    ssize_t count = 0;
    for (gint64 done = 0; *going && (count = read(fd, chunk, CHUNK_SIZE)) > 0;) {
        framer_push(framer, chunk, count);
        done += count;
        progress_set(progress, done, status.st_size);
    }
    bool good = count >= 0 || fail(error, "cannot read %s: %s", path, g_strerror(errno));
    framer_finish(framer);
    close(fd);
    return good;
}

static void map_version_clear(void *version)
{
    pmt_free(((MapVersion *)version)->pmt);
}

static Programme *programme_new(const Options *options)
{
    Programme *programme = g_new0(Programme, 1);
    programme->path = options->into;
    programme->service = options->service;
    programme->maps = g_array_new(FALSE, FALSE, sizeof(MapVersion));
    g_array_set_clear_func(programme->maps, map_version_clear);
    programme->marks = g_array_new(FALSE, FALSE, sizeof(Mark));
    programme->epochs = g_array_new(FALSE, FALSE, sizeof(Epoch));
    return programme;
}

void programme_free(Programme *programme)
{
    if (!programme)
        return;
    g_array_unref(programme->maps);
    g_array_unref(programme->marks);
    g_array_unref(programme->epochs);
    g_free(programme);
}

Programme *programme_new_empty(const Options *options)
{
    Programme *programme = programme_new(options);
    /* A receiver keeps data by channel, so two applications should not look like one channel. */
    guint16 id = 1 + mpeg_crc((const guint8 *)options->name, strlen(options->name)) % G_MAXUINT16;
    programme->stream_id = programme->network_id = options->stream_id ? options->stream_id : id;
    programme->service = MAX(programme->service, 1);
    programme->service_count = 1;
    programme->pmt_pid = EMPTY_PMT_PID;
    programme->pcr_pid = EMPTY_PCR_PID;
    g_array_append_val(programme->epochs, ((Epoch){0, EMPTY_FIRST_STC}));

    g_autoptr(GByteArray) body = g_byte_array_new();
    put_pid(body, programme->pcr_pid);
    span_end(body, span_begin_loop(body, RESERVED_FLAGS));
    Section section = {programme->pmt_pid, TABLE_PMT, programme->service,
                       .body = {body->data, body->len}};
    MapVersion version = {0, pmt_parse(&section)};
    g_array_append_val(programme->maps, version);
    return programme;
}

static void on_pat(void *data, const Section *section)
{
    Scan *scan = data;
    Programme *programme = scan->programme;
    if (section->table_id != TABLE_PAT)
        return;
    g_string_truncate(scan->services, 0);
    guint count = 0;
    Reader body = section->body;
    for (PatEntry entry; pat_next(&body, &entry);) {
        programme->taken[entry.pid] = true;
        if (entry.program == 0)
            continue;
        g_string_append_printf(scan->services, "%s%u", count++ ? ", " : "", entry.program);
        if (!programme->pmt_pid && (!programme->service || programme->service == entry.program)) {
            programme->stream_id = section->extension;
            programme->service = entry.program;
            programme->pmt_pid = entry.pid;
        }
    }
    programme->service_count = MAX(programme->service_count, count);
}

static void on_sdt(void *data, const Section *section)
{
    Reader body = section->body;
    if (section->table_id == TABLE_SDT)
        ((Scan *)data)->programme->network_id = reader_u16(&body);
}

static bool is_known(const GArray *maps, const Section *section)
{
    for (guint i = maps->len; i-- > 0;) {
        const Pmt *pmt = g_array_index(maps, MapVersion, i).pmt;
        if (pmt->program == section->extension)
            return pmt->crc == section->crc;
    }
    return false;
}

static void on_pmt(void *data, const Section *section)
{
    Scan *scan = data;
    Programme *programme = scan->programme;
    if (section->table_id != TABLE_PMT || is_known(programme->maps, section))
        return;
    MapVersion version = {scan->ticks, pmt_parse(section)};
    if (!version.pmt)
        return;
    g_array_append_val(programme->maps, version);
    for (guint i = 0; i < version.pmt->streams->len; i++)
        programme->taken[pmt_stream(version.pmt, i)->pid] = true;
    if (version.pmt->program != programme->service)
        return;
    scan->map = version.pmt;
    programme->pcr_pid = version.pmt->pcr_pid;
    scan->lead = pmt_find_kind(version.pmt, STREAM_VIDEO);
    if (!scan->lead)
        scan->lead = pmt_find_kind(version.pmt, STREAM_AUDIO);
}

/* How long the packets since the last PCR took, if the rate was as it had been before. */
static gint64 guess_step(const GArray *marks, gint64 packet)
{
    const Mark *first = &g_array_index(marks, Mark, 0), *last = first + marks->len - 1;
    if (last == first)
        return 0;
    double rate = (double)(last->time - first->time) / (double)(last->packet - first->packet);
    return MIN((gint64)(rate * (double)(packet - last->packet)), TICKS_PER_SECOND / 10);
}

static void note_pcr(Scan *scan, gint64 stc, bool is_flagged)
{
    Programme *programme = scan->programme;
    gint64 step = ticks_between(scan->stc, stc);
    if (programme->marks->len == 0 || step < 0 || step > LONGEST_STEP ||
        (is_flagged && step > TICKS_PER_SECOND / 10)) {
        step = programme->marks->len ? guess_step(programme->marks, scan->packet) : 0;
        g_array_append_val(programme->epochs, ((Epoch){scan->ticks + step, stc}));
    }
    scan->stc = stc;
    scan->ticks += step;
    g_array_append_val(programme->marks, ((Mark){scan->packet, scan->ticks}));
}

static void note_pts(Scan *scan, gint64 pts)
{
    if (!scan->has_first)
        scan->first_pts = pts;
    scan->has_first = true;
    gint64 ahead = ticks_between(scan->stc, pts);
    if (scan->programme->marks->len > 0 && ahead <= LONGEST_STEP)
        scan->last_picture = MAX(scan->last_picture, scan->ticks + ahead);
}

static void on_packet(void *data, const guint8 *packet)
{
    Scan *scan = data;
    Programme *programme = scan->programme;
    guint16 pid = packet_pid(packet);
    programme->packets[pid]++;
    programme->taken[pid] = true;
    if (pid == PID_PAT)
        section_assembler_push(scan->pat, packet);
    else if (pid == programme->pmt_pid)
        section_assembler_push(scan->pmt, packet);
    else if (pid == PID_SDT)
        section_assembler_push(scan->sdt, packet);
    gint64 ticks;
    if (scan->map && pid == programme->pcr_pid && packet_pcr(packet, &ticks))
        note_pcr(scan, ticks, packet[5] & 0x80);
    if (scan->lead && pid == scan->lead->pid && packet_pts(packet, &ticks))
        note_pts(scan, ticks);
    scan->packet++;
}

static bool check(const Scan *scan, GError **error)
{
    const Programme *programme = scan->programme;
    const char *path = programme->path;
    if (scan->packet == 0 || programme->packets[PID_PAT] == 0)
        return fail(error,
                    "%s is not a transport stream with a PAT; make one with "
                    "`ffmpeg -i FILE -c copy -f mpegts AV.ts`",
                    path);
    if (programme->service_count == 0)
        return fail(error, "%s has no intact PAT that lists a service", path);
    if (!programme->pmt_pid)
        return fail(error, "%s has no service %u, only %s", path, programme->service,
                    scan->services->str);
    if (!scan->map)
        return fail(error, "%s has no PMT for its service %u", path, programme->service);
    if (programme->pcr_pid == programme->pmt_pid)
        return fail(error, "%s has its PCR among the packets of its PMT, which must be replaced",
                    path);
    return scan->ticks > 0 ||
           fail(error, "%s has no running PCR for its service %u", path, programme->service);
}

/* From ticks after the first PCR to microseconds after the first picture. */
static void move_origin(const Scan *scan)
{
    Programme *programme = scan->programme;
    gint64 origin = ticks_between(g_array_index(programme->epochs, Epoch, 0).stc, scan->first_pts);
    if (!scan->has_first || origin < 0 || origin > LONGEST_STEP)
        origin = 0;
    for (guint i = 0; i < programme->marks->len; i++) {
        Mark *mark = &g_array_index(programme->marks, Mark, i);
        mark->time = ticks_to_microseconds(mark->time - origin);
    }
    for (guint i = 0; i < programme->epochs->len; i++) {
        Epoch *epoch = &g_array_index(programme->epochs, Epoch, i);
        epoch->time = ticks_to_microseconds(epoch->time - origin);
    }
    for (guint i = 0; i < programme->maps->len; i++) {
        MapVersion *version = &g_array_index(programme->maps, MapVersion, i);
        version->time = ticks_to_microseconds(version->time - origin);
    }
    programme->start = ticks_to_microseconds(-origin);
    programme->end = ticks_to_microseconds(scan->ticks - origin);
    programme->last_picture = ticks_to_microseconds(MAX(scan->last_picture, scan->ticks) - origin);
}

Programme *programme_scan(const Options *options, GError **error)
{
    g_autoptr(Programme) programme = programme_new(options);
    g_autoptr(GString) services = g_string_new(NULL);
    Scan scan = {programme, .services = services};
    g_autoptr(SectionAssembler) pat = section_assembler_new(on_pat, &scan, NULL);
    g_autoptr(SectionAssembler) pmt = section_assembler_new(on_pmt, &scan, NULL);
    g_autoptr(SectionAssembler) sdt = section_assembler_new(on_sdt, &scan, NULL);
    scan.pat = pat;
    scan.pmt = pmt;
    scan.sdt = sdt;
    g_auto(Progress) progress = progress_begin("reading", options->into, false);
    if (!programme_read(options->into, on_packet, &scan, &(bool){true}, &progress, error) ||
        !check(&scan, error))
        return NULL;
    move_origin(&scan);
    if (!programme->network_id)
        programme->network_id = programme->stream_id;
    return g_steal_pointer(&programme);
}

gint64 programme_stc_at(const Programme *programme, gint64 time)
{
    const Epoch *epoch = &g_array_index(programme->epochs, Epoch, programme->epochs->len - 1);
    while (epoch->time > time && epoch > &g_array_index(programme->epochs, Epoch, 0))
        epoch--;
    return (epoch->stc + microseconds_to_ticks(time - epoch->time)) & (TICKS_WRAP - 1);
}
