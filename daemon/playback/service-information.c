#include "daemon/playback/service-information.h"

static const char *const topics[] = {"services", "epg", "mosaic", "time"};

enum {
    TOPIC_COUNT = G_N_ELEMENTS(topics)
};

struct ServiceInformation {
    bool is_tuned;
    char *channel_name, *service_name;
    GVariant *records[TOPIC_COUNT];
    GQueue waiting[TOPIC_COUNT]; /* of Inquirer */
};

struct Inquirer {
    ServiceInformation *information;
    InformFunc inform;
    void *data;
};

/* TOPIC_COUNT if there is none. */
static guint find_topic(const char *name)
{
    guint topic = 0;
    while (topic < TOPIC_COUNT && !g_str_equal(topics[topic], name))
        topic++;
    return topic;
}

ServiceInformation *service_information_new(void)
{
    return g_new0(ServiceInformation, 1);
}

static void inform(Inquirer *inquirer, guint topic)
{
    ServiceInformation *information = inquirer->information;
    GVariant *held = information->records[topic];
    g_autoptr(GVariant) records = g_variant_ref_sink(held ? held : g_variant_new("aa{sv}", NULL));
    bool pending = !held && information->is_tuned;
    if (pending && !g_queue_find(&information->waiting[topic], inquirer))
        g_queue_push_tail(&information->waiting[topic], inquirer);
    inquirer->inform(inquirer->data, topics[topic], records, pending);
}

static void inform_waiting(ServiceInformation *information, guint topic)
{
    for (Inquirer *inquirer; (inquirer = g_queue_pop_head(&information->waiting[topic]));)
        inform(inquirer, topic);
}

void service_information_reset(ServiceInformation *information, bool is_tuned)
{
    information->is_tuned = is_tuned;
    for (guint topic = 0; topic < TOPIC_COUNT; topic++) {
        g_clear_pointer(&information->records[topic], g_variant_unref);
        if (!is_tuned)
            inform_waiting(information, topic);
    }
}

void service_information_free(ServiceInformation *information)
{
    service_information_reset(information, false);
    service_information_set_names(information, NULL, NULL);
    g_free(information);
}

void service_information_set(ServiceInformation *information, const char *name, GVariant *records)
{
    guint topic = find_topic(name);
    if (topic == TOPIC_COUNT)
        return;
    g_clear_pointer(&information->records[topic], g_variant_unref);
    information->records[topic] = g_variant_ref(records);
    inform_waiting(information, topic);
}

void service_information_set_names(ServiceInformation *information, const char *channel,
                                   const char *service)
{
    g_free(information->channel_name);
    g_free(information->service_name);
    information->channel_name = g_strdup(channel);
    information->service_name = g_strdup(service);
}

const char *service_information_channel_name(const ServiceInformation *information)
{
    return information->channel_name;
}

const char *service_information_service_name(const ServiceInformation *information)
{
    return information->service_name;
}

Inquirer *inquirer_new(ServiceInformation *information, InformFunc inform_func, void *data)
{
    return g_memdup2(&(Inquirer){information, inform_func, data}, sizeof(Inquirer));
}

void inquirer_free(Inquirer *inquirer)
{
    for (guint topic = 0; inquirer && topic < TOPIC_COUNT; topic++)
        g_queue_remove(&inquirer->information->waiting[topic], inquirer);
    g_free(inquirer);
}

void inquirer_ask(Inquirer *inquirer, const char *name)
{
    guint topic = find_topic(name);
    if (topic < TOPIC_COUNT)
        inform(inquirer, topic);
}
