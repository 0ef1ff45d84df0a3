#include "daemon/playback/script-home.h"

#include "daemon/ncl/received-folder.h"
#include "daemon/ncl/root.h"
#include "protocol/bus/bus.h"

/* With nothing tuned, every application belongs to one service of one channel. */
#define LOCAL_SERVICE "local"

struct ScriptHome {
    const NclDocument *application;
    char *ceiling;
    const ServiceInformation *tuned;
    char *root;
};

ScriptHome *script_home_new(const NclDocument *application, const char *ceiling,
                            const ServiceInformation *tuned)
{
    ScriptHome *home = g_new(ScriptHome, 1);
    *home = (ScriptHome){application, g_strdup(ceiling), tuned};
    return home;
}

void script_home_free(ScriptHome *home)
{
    if (!home)
        return;
    g_free(home->ceiling);
    g_free(home->root);
    g_free(home);
}

char *script_home_store(const char *name)
{
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, name, -1);
    return g_build_filename(g_get_user_data_dir(), "roda", "stores", digest, NULL);
}

/*
 * A broadcast's files are somewhere else each time, so its documents go by their ids. Their stores
 * lie in the channel's, so that a document which a script writes there is in a received folder too.
 */
static char *store_of(const NclDocument *document)
{
    g_autofree char *sender = ncl_received_folder_sender(document->uri);
    if (!sender)
        return script_home_store(document->uri);
    g_autofree char *channels = script_home_store(sender);
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, document->id, -1);
    return g_build_filename(channels, "applications", digest, NULL);
}

void script_home_describe(ScriptHome *home, NclDocument *naming, GVariantDict *options)
{
    const NclDocument *document = ncl_document_main(naming);
    if (!home->root)
        home->root = ncl_application_root(home->application, home->ceiling);
    /* A nested document from elsewhere is an application of its own. */
    bool is_part = document == home->application || g_str_has_prefix(document->uri, home->root);
    g_autofree char *own_root = is_part ? NULL : ncl_application_root(document, home->ceiling);
    g_autofree char *data = g_build_filename(g_get_user_data_dir(), "roda", NULL);
    g_autofree char *store = store_of(is_part ? home->application : document);
    const char *service = service_information_service_name(home->tuned);
    const char *channel = service_information_channel_name(home->tuned);

    g_variant_dict_insert(options, "document", "s", document->uri);
    g_variant_dict_insert(options, "root", "s", own_root ? own_root : home->root);
    g_variant_dict_insert(options, "store", "^ay", store);
    g_variant_dict_insert(options, "data", "^ay", data);
    g_variant_dict_insert_value(options, "service",
                                roda_text_value(service ? service : LOCAL_SERVICE));
    g_variant_dict_insert_value(options, "channel",
                                roda_text_value(channel ? channel : LOCAL_SERVICE));
    g_variant_dict_insert(options, "strict", "b", document->options.strict);
    g_variant_dict_insert(options, "profile", "s",
                          ncl_keyword_name(ncl_profiles, document->options.profile));
}
