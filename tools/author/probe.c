#include "tools/author/probe.h"

#include <unistd.h>

#include "daemon/config/configuration.h"
#include "daemon/fetch/download.h"
#include "daemon/ncl/files.h"
#include "daemon/supervisor/pool.h"

enum {
    PROBE_TIMEOUT_MS = 30000
};

struct Prober {
    const Registry *registry;
    PlayerPool *pool;
    GHashTable
        *placeholders;   /* PlayerInfo -> an object that is never prepared, to keep its process */
    GHashTable *answers; /* "player uri" -> Answer */
};

typedef struct {
    ContentFacts facts;
    GError *error;
} Answer;

static void answer_free(void *answer)
{
    g_clear_error(&((Answer *)answer)->error);
    g_free(answer);
}

Prober *prober_new(const Registry *registry)
{
    Prober *prober = g_new(Prober, 1);
    *prober = (Prober){registry, pool_new(NULL, NULL),
                       g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)player_object_free),
                       g_hash_table_new_full(g_str_hash, g_str_equal, g_free, answer_free)};
    return prober;
}

void prober_free(Prober *prober)
{
    if (!prober)
        return;
    g_hash_table_unref(prober->placeholders);
    g_hash_table_unref(prober->answers);
    pool_free(prober->pool);
    g_free(prober);
}

static PlayerObject *open_placeholder(Prober *prober, const PlayerInfo *player, const char *uri,
                                      const ContentSource *source, GError **error)
{
    g_autoptr(Need) need = need_new(uri, NULL, NULL, source->element->document);
    need_foresee_sharing(need);
    PlayerObject *placeholder =
        pool_open_object(prober->pool, &(PlayerObjectSpec){player, need, .share = true}, error);
    if (placeholder)
        g_hash_table_insert(prober->placeholders, (void *)player, placeholder);
    return placeholder;
}

static void ask(Prober *prober, const PlayerInfo *player, const char *uri,
                const ContentSource *source, Answer *answer)
{
    PlayerObject *placeholder = open_placeholder(prober, player, uri, source, &answer->error);
    if (!placeholder)
        return;

    g_auto(GVariantDict) options = G_VARIANT_DICT_INIT(NULL);
    g_variant_dict_insert(&options, "network", "s",
                          roda_network_policy_name(configuration_network()));
    int fd = player_object_open_content(placeholder, uri);
    if (registry_needs_download(player, uri)) {
        if ((fd = download_wait(uri, DOWNLOAD_MEDIA_LIMIT, NULL, &answer->error)) < 0)
            return;
    }
    if (fd >= 0)
        g_variant_dict_insert(&options, "content", "h", fd);
    if (source->type)
        g_variant_dict_insert(&options, "type", "s", source->type);
    g_autoptr(GVariant) reply =
        roda_proxy_call_wait(player_object_proxy(placeholder), "Probe",
                             g_variant_new("(s@a{sv})", uri, g_variant_dict_end(&options)),
                             PROBE_TIMEOUT_MS, &answer->error);
    if (fd >= 0)
        close(fd);
    if (reply)
        player_read_facts(reply, &answer->facts);
    else if (g_error_matches(answer->error, RODA_ERROR, RODA_ERROR_NO_REPLY))
        g_hash_table_remove(prober->placeholders, player);
}

bool prober_learn(Prober *prober, const ContentTraits *traits, const ContentSource *source,
                  ContentFacts *facts, GError **error)
{
    bool is_file =
        g_str_has_prefix(traits->uri, "file:") || registry_needs_download(NULL, traits->uri);
    *facts = (ContentFacts){NCL_NO_TIME};
    if (traits->is_imperative || !is_file)
        return true;

    g_autofree char *key = g_strconcat(traits->player, " ", traits->uri, NULL);
    Answer *answer = g_hash_table_lookup(prober->answers, key);
    if (!answer) {
        answer = g_new0(Answer, 1);
        ask(prober, registry_find(prober->registry, traits->player), traits->uri, source, answer);
        g_hash_table_insert(prober->answers, g_steal_pointer(&key), answer);
    }
    if (answer->error)
        g_propagate_error(error, g_error_copy(answer->error));
    else
        *facts = answer->facts;
    return !answer->error;
}

static GBytes *download(void *unused, const char *uri, size_t limit, char **final_uri,
                        GError **error)
{
    int fd = download_wait(uri, limit, final_uri, error);
    GBytes *bytes = fd >= 0 ? ncl_read_fd(fd, limit, error) : NULL;
    if (fd >= 0)
        close(fd);
    return bytes;
}

NclLoadSpec prober_load_spec(const NclOptions *options)
{
    return (NclLoadSpec){*options, download};
}
