#include "mpeg/si/multiplex.h"

#include "mpeg/quota.h"
#include "mpeg/si/text.h"

static void service_free(void *data)
{
    Service *service = data;
    pmt_free(service->pmt);
    g_free(service);
}

Multiplex *multiplex_new(void)
{
    Multiplex *multiplex = g_new(Multiplex, 1);
    *multiplex = (Multiplex){
        .id = -1,
        .services = g_ptr_array_new_with_free_func(service_free),
        .entries = g_array_new(false, false, sizeof(ServiceEntry)),
        .channel_number = -1,
        .partial = g_array_new(false, false, sizeof(guint16)),
        .time = -1,
    };
    return multiplex;
}

void multiplex_free(Multiplex *multiplex)
{
    if (!multiplex)
        return;
    g_ptr_array_unref(multiplex->services);
    g_array_unref(multiplex->entries);
    g_array_unref(multiplex->partial);
    g_free(multiplex->network_name);
    g_free(multiplex->stream_name);
    table_clear(&multiplex->pat);
    table_clear(&multiplex->nit);
    table_clear(&multiplex->sdt);
    g_clear_pointer(&multiplex->sdt_bodies, g_ptr_array_unref);
    g_free(multiplex);
}

static Service *find_service(const GPtrArray *services, guint16 id)
{
    for (guint i = 0; i < services->len; i++)
        if (((Service *)services->pdata[i])->id == id)
            return services->pdata[i];
    return NULL;
}

/* NULL if it is there already, or there is no room. */
static Service *add_service(GPtrArray *services, guint16 id, guint16 pmt_pid)
{
    if (services->len == LIMIT_SERVICES || find_service(services, id))
        return NULL;
    Service *service = g_new(Service, 1);
    *service = (Service){id, pmt_pid};
    g_ptr_array_add(services, service);
    return service;
}

static bool is_one_seg_pid(guint16 pid)
{
    return pid >= PID_ONE_SEG_PMT_FIRST && pid <= PID_ONE_SEG_PMT_LAST;
}

static void read_pat(Multiplex *multiplex)
{
    g_autoptr(GPtrArray) before = multiplex->services;
    multiplex->services = g_ptr_array_new_with_free_func(service_free);
    g_autoptr(GBytes) joined = table_join(&multiplex->pat);
    Reader body = reader_of_bytes(joined);
    for (PatEntry entry; pat_next(&body, &entry);)
        if (entry.program != 0)
            add_service(multiplex->services, entry.program, entry.pid);
    for (guint i = 0; i < before->len; i++) {
        Service *old = before->pdata[i];
        if (old->pmt && is_one_seg_pid(old->pmt_pid))
            add_service(multiplex->services, old->id, old->pmt_pid);
        Service *kept = find_service(multiplex->services, old->id);
        if (kept)
            kept->pmt = g_steal_pointer(&old->pmt);
    }
    multiplex->has_pat = true;
}

static bool push_pmt(Multiplex *multiplex, const Section *section)
{
    Service *service = find_service(multiplex->services, section->extension);
    if (!service && (!multiplex->has_pat || is_one_seg_pid(section->pid)))
        service = add_service(multiplex->services, section->extension, section->pid);
    if (!service || (section->pid != service->pmt_pid && section->pid != PID_UNKNOWN) ||
        (service->pmt && service->pmt->crc == section->crc))
        return false;
    Pmt *pmt = pmt_parse(section);
    if (!pmt)
        return false;
    pmt_free(service->pmt);
    service->pmt = pmt;
    return true;
}

static void set_name(char **name, Reader text)
{
    if (!*name && text.size > 0)
        *name = text_decode(text);
}

static void read_stream_descriptors(Multiplex *multiplex, Reader descriptors)
{
    Reader body;
    if (reader_find_descriptor(descriptors, TAG_TS_INFORMATION, &body) && body.size > 0) {
        multiplex->channel_number = reader_u8(&body);
        set_name(&multiplex->stream_name, reader_take(&body, reader_u8(&body) >> 2));
    }
    if (reader_find_descriptor(descriptors, TAG_PARTIAL_RECEPTION, &body)) {
        while (body.size >= 2 && multiplex->partial->len < LIMIT_SERVICES) {
            guint16 id = reader_u16(&body);
            g_array_append_val(multiplex->partial, id);
        }
    }
}

static void read_nit(Multiplex *multiplex)
{
    multiplex->has_nit = true;
    multiplex->channel_number = -1;
    g_clear_pointer(&multiplex->network_name, g_free);
    g_clear_pointer(&multiplex->stream_name, g_free);
    g_array_set_size(multiplex->partial, 0);
    for (guint i = 0; i < multiplex->nit.bodies->len; i++) {
        Reader body = reader_of_bytes(multiplex->nit.bodies->pdata[i]), name;
        if (reader_find_descriptor(reader_loop(&body), TAG_NETWORK_NAME, &name))
            set_name(&multiplex->network_name, name);
        Reader streams = reader_loop(&body);
        for (bool is_first = true; streams.size > 0; is_first = false) {
            guint16 id = reader_u16(&streams);
            reader_skip(&streams, 2);
            Reader descriptors = reader_loop(&streams);
            /* A remultiplexer may have changed the id of a network's only stream. */
            if (id == multiplex->id || (is_first && streams.size == 0 && i == 0))
                read_stream_descriptors(multiplex, descriptors);
        }
    }
}

static void read_sdt(Multiplex *multiplex)
{
    multiplex->has_sdt = true;
    g_clear_pointer(&multiplex->sdt_bodies, g_ptr_array_unref);
    multiplex->sdt_bodies = g_ptr_array_ref(multiplex->sdt.bodies);
    g_array_set_size(multiplex->entries, 0);
    for (guint i = 0; i < multiplex->sdt_bodies->len; i++) {
        Reader body = reader_of_bytes(multiplex->sdt_bodies->pdata[i]);
        reader_skip(&body, 3);
        while (body.size > 0 && multiplex->entries->len < LIMIT_SERVICES) {
            ServiceEntry entry = {reader_u16(&body)};
            reader_skip(&body, 1);
            guint16 flags = reader_u16(&body);
            entry.running_status = flags >> 13;
            entry.descriptors = reader_take(&body, flags & 0x0FFF);
            if (!body.failed)
                g_array_append_val(multiplex->entries, entry);
        }
    }
}

static bool is_table(const Section *section, guint8 table_id, guint16 pid)
{
    return section->table_id == table_id && (section->pid == pid || section->pid == PID_UNKNOWN);
}

bool multiplex_push(Multiplex *multiplex, const Section *section)
{
    if (section->table_id == TABLE_PMT)
        return push_pmt(multiplex, section);
    if (is_table(section, TABLE_PAT, PID_PAT) && table_add(&multiplex->pat, section)) {
        multiplex->id = section->extension;
        read_pat(multiplex);
    } else if (is_table(section, TABLE_SDT, PID_SDT) && table_add(&multiplex->sdt, section)) {
        if (!multiplex->has_pat)
            multiplex->id = section->extension;
        read_sdt(multiplex);
    } else if (!is_table(section, TABLE_NIT, PID_NIT) || !table_add(&multiplex->nit, section)) {
        return false;
    }
    /* Which of its streams is ours depends on the other tables. */
    if (table_is_whole(&multiplex->nit))
        read_nit(multiplex);
    return true;
}

bool multiplex_push_time(Multiplex *multiplex, const Section *section)
{
    if (!is_table(section, TABLE_TOT, PID_TOT) && !is_table(section, TABLE_TDT, PID_TOT))
        return false;
    Reader body = section->body, zone;
    gint64 time = time_read_date(&body);
    if (time < 0)
        return false;
    multiplex->time = time;
    if (section->table_id == TABLE_TDT)
        return true;
    multiplex->time_offset = 0;
    if (reader_find_descriptor(reader_loop(&body), TAG_LOCAL_TIME_OFFSET, &zone)) {
        reader_skip(&zone, 3);
        int sign = reader_u8(&zone) & 1 ? -1 : 1;
        gint64 offset = time_read_duration(&zone, 2);
        bool names_change = reader_u16(&(Reader){zone.data, zone.size}) != 0;
        gint64 change = time_read_date(&zone);
        if (names_change && change >= 0 && time >= change)
            offset = time_read_duration(&zone, 2);
        multiplex->time_offset = sign * MAX(offset, 0);
    }
    return true;
}

const Service *multiplex_find(const Multiplex *multiplex, guint16 id)
{
    return find_service(multiplex->services, id);
}

const Service *multiplex_find_by_pid(const Multiplex *multiplex, guint16 stream_pid)
{
    for (guint i = 0; i < multiplex->services->len; i++) {
        const Service *service = multiplex->services->pdata[i];
        if (service->pmt && pmt_find_pid(service->pmt, stream_pid))
            return service;
    }
    return NULL;
}

const ServiceEntry *multiplex_find_entry(const Multiplex *multiplex, guint16 id)
{
    for (guint i = 0; i < multiplex->entries->len; i++)
        if (g_array_index(multiplex->entries, ServiceEntry, i).id == id)
            return &g_array_index(multiplex->entries, ServiceEntry, i);
    return NULL;
}

bool multiplex_is_one_seg(const Multiplex *multiplex, const Service *service)
{
    for (guint i = 0; i < multiplex->partial->len; i++)
        if (g_array_index(multiplex->partial, guint16, i) == service->id)
            return true;
    return is_one_seg_pid(service->pmt_pid);
}

/* Higher is better, and 0 will not do. A service with no PMT yet is hoped to have video. */
static int rank(const Multiplex *multiplex, const Service *service, int wanted)
{
    if (wanted >= 0)
        return service->id == wanted;
    bool is_one_seg = multiplex_is_one_seg(multiplex, service);
    if (wanted == WANT_ONE_SEG)
        return is_one_seg;
    bool has_video = !service->pmt || pmt_find_kind(service->pmt, STREAM_VIDEO);
    return 1 + 2 * has_video + !is_one_seg;
}

const Service *multiplex_choose(const Multiplex *multiplex, int wanted, bool may_wait)
{
    if (may_wait && wanted == WANT_ANY_SERVICE && !multiplex->has_pat)
        return NULL;
    const Service *best = NULL;
    int best_rank = 0;
    for (guint i = 0; i < multiplex->services->len; i++) {
        const Service *service = multiplex->services->pdata[i];
        int its_rank = service->pmt || may_wait ? rank(multiplex, service, wanted) : 0;
        if (its_rank > best_rank) {
            best = service;
            best_rank = its_rank;
        }
    }
    return best && best->pmt ? best : NULL;
}
