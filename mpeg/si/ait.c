#include "mpeg/si/ait.h"

#include "mpeg/quota.h"
#include "mpeg/si/text.h"

enum {
    MAX_AITS = 64,
    TEST_FLAG = 0x8000
};

static void application_free(void *data)
{
    AitApplication *application = data;
    g_free(application->url);
    g_free(application->name);
    g_free(application->base_directory);
    g_free(application->entry);
    g_free(application);
}

static void ait_free(void *data)
{
    Ait *ait = data;
    g_ptr_array_unref(ait->applications);
    table_clear(&ait->table);
    g_free(ait);
}

GPtrArray *aits_new(void)
{
    return g_ptr_array_new_with_free_func(ait_free);
}

/* The first transport label of the application descriptor; -1 if there is none. */
static int preferred_label(Reader descriptors)
{
    Reader body;
    if (!reader_find_descriptor(descriptors, AIT_TAG_APPLICATION, &body))
        return -1;
    reader_counted(&body, 1); /* profiles */
    reader_skip(&body, 2);    /* visibility and priority */
    return body.size > 0 ? reader_u8(&body) : -1;
}

/* Takes the transports with this label, or any for -1, of a kind that is still unknown. */
static void read_transports(AitApplication *application, Reader descriptors, int label)
{
    guint8 tag;
    for (Reader body; reader_next_descriptor(&descriptors, &tag, &body);) {
        guint16 protocol = reader_u16(&body);
        guint8 its_label = reader_u8(&body);
        if (tag != AIT_TAG_TRANSPORT || (label >= 0 && its_label != label))
            continue;
        if (protocol == AIT_PROTOCOL_CAROUSEL && application->component_tag < 0) {
            bool names_service = reader_u8(&body) & 0x80;
            reader_skip(&body, names_service ? 6 : 0);
            application->component_tag = body.size > 0 ? reader_u8(&body) : -1;
        } else if (protocol == AIT_PROTOCOL_HTTP && !application->url) {
            application->url = text_decode_plain(reader_counted(&body, 1));
        }
    }
}

static void read_location(AitApplication *application, Reader descriptors)
{
    Reader body, base = {0};
    if (reader_find_descriptor(descriptors, AIT_TAG_NCL_LOCATION, &body) ||
        reader_find_descriptor(descriptors, AIT_TAG_JAVA_LOCATION, &body)) {
        base = reader_counted(&body, 1);
        reader_counted(&body, 1); /* classpath */
    } else if (!reader_find_descriptor(descriptors, AIT_TAG_SIMPLE_LOCATION, &body)) {
        body = (Reader){0};
    }
    application->base_directory = text_decode_plain(base);
    application->entry = text_decode_plain(body);
}

static AitApplication *read_application(Reader *loop, Reader common, guint16 type)
{
    AitApplication head = {.organization = reader_u32(loop), .component_tag = -1};
    head.id = reader_u16(loop);
    head.control = reader_u8(loop);
    Reader descriptors = reader_loop(loop), names;
    if (loop->failed)
        return NULL;
    AitApplication *application = g_memdup2(&head, sizeof head);
    if (!reader_find_descriptor(descriptors, AIT_TAG_NAME, &names))
        names = (Reader){0};
    reader_skip(&names, 3);
    application->name = text_decode(reader_counted(&names, 1));
    read_location(application, descriptors);
    const int labels[] = {preferred_label(descriptors), -1};
    for (size_t i = 0; i < G_N_ELEMENTS(labels); i++) {
        read_transports(application, descriptors, labels[i]);
        read_transports(application, common, labels[i]);
    }
    /* Some multiplexers give every Ginga application the type of Ginga-J. */
    application->is_ncl = type == AIT_TYPE_GINGA_NCL ||
                          (!(type & TEST_FLAG) && g_str_has_suffix(application->entry, ".ncl"));
    return application;
}

static Ait *find_or_add(GPtrArray *aits, const Section *section)
{
    for (guint i = 0; i < aits->len; i++) {
        Ait *ait = aits->pdata[i];
        if (ait->pid == section->pid && ait->type == section->extension)
            return ait;
    }
    if (aits->len == MAX_AITS)
        return NULL;
    Ait *ait = g_new(Ait, 1);
    *ait = (Ait){section->pid, section->extension,
                 .applications = g_ptr_array_new_with_free_func(application_free)};
    g_ptr_array_add(aits, ait);
    return ait;
}

const Ait *aits_push(GPtrArray *aits, const Section *section)
{
    Ait *ait = find_or_add(aits, section);
    if (!ait || !table_add(&ait->table, section))
        return NULL;
    ait->version = section->version;
    ait->is_heard = true;
    g_ptr_array_set_size(ait->applications, 0);
    for (guint i = 0; i < ait->table.bodies->len; i++) {
        Reader body = reader_of_bytes(ait->table.bodies->pdata[i]);
        Reader common = reader_loop(&body);
        Reader loop = reader_loop(&body);
        for (AitApplication *application;
             ait->applications->len < LIMIT_APPLICATIONS &&
             (application = read_application(&loop, common, ait->type));)
            g_ptr_array_add(ait->applications, application);
    }
    return ait;
}

void aits_forget_pid(GPtrArray *aits, guint16 pid)
{
    for (guint i = aits->len; i-- > 0;)
        if (((Ait *)aits->pdata[i])->pid == pid)
            g_ptr_array_remove_index(aits, i);
}

const char *ait_control_name(guint8 control)
{
    static const char *const names[] = {
        [AIT_AUTOSTART] = "autostart", [AIT_PRESENT] = "present",   [AIT_DESTROY] = "destroy",
        [AIT_KILL] = "kill",           [AIT_PREFETCH] = "prefetch", [AIT_REMOTE] = "remote",
        [AIT_UNBOUND] = "unbound",
    };
    return control < G_N_ELEMENTS(names) ? names[control] : NULL;
}
