/* The bus daemon is listened to only while there is a client whose leaving matters. */
#include "protocol/bus/private.h"

struct RodaClients {
    RodaBus *bus;
    GHashTable *members; /* name -> Client */
    void (*emptied)(void *data);
    void *data;
};

typedef struct {
    RodaClients *clients;
    char *name;
    RodaProxy *daemon;
} Client;

static void client_free(void *data)
{
    Client *client = data;
    roda_proxy_free(client->daemon);
    g_free(client->name);
    g_free(client);
}

RodaClients *roda_clients_new(RodaBus *bus, void (*emptied)(void *data), void *data)
{
    RodaClients *clients = g_new(RodaClients, 1);
    *clients = (RodaClients){bus_ref(bus),
                             g_hash_table_new_full(g_str_hash, g_str_equal, NULL, client_free),
                             emptied, data};
    return clients;
}

static void on_owner_changed(void *data, GVariant *arguments)
{
    Client *client = data;
    const char *name, *owner;
    g_variant_get(arguments, "(&s&s&s)", &name, NULL, &owner);
    if (!*owner && g_str_equal(name, client->name))
        roda_clients_remove(client->clients, name);
}

static void on_owner_known(void *data, GVariant *results, const GError *error)
{
    Client *client = data;
    if (error)
        roda_clients_remove(client->clients, client->name);
}

void roda_clients_add(RodaClients *clients, const char *name)
{
    static const RodaSignal signals[] = {{"NameOwnerChanged", on_owner_changed}, {0}};
    if (!name || g_hash_table_contains(clients->members, name))
        return;
    Client *client = g_new(Client, 1);
    *client = (Client){clients, g_strdup(name),
                       roda_proxy_new(clients->bus, RODA_BUS_DAEMON_NAME, RODA_BUS_DAEMON_PATH,
                                      &roda_bus_daemon, signals, client)};
    g_hash_table_insert(clients->members, client->name, client);
    /* It may have left before anyone was listening. */
    roda_proxy_call(client->daemon, "GetNameOwner", g_variant_new("(s)", name), RODA_NO_TIMEOUT,
                    on_owner_known, client);
}

void roda_clients_remove(RodaClients *clients, const char *name)
{
    if (name && g_hash_table_remove(clients->members, name) && !roda_clients_any(clients) &&
        clients->emptied)
        clients->emptied(clients->data);
}

bool roda_clients_any(const RodaClients *clients)
{
    return g_hash_table_size(clients->members) > 0;
}

void roda_clients_free(RodaClients *clients)
{
    if (!clients)
        return;
    g_hash_table_unref(clients->members);
    bus_unref(clients->bus);
    g_free(clients);
}
