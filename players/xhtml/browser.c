/* Each view has a context of its own, which keeps cookies and storage only in memory. */
#include "players/xhtml/browser.h"

#include "players/xhtml/files.h"
#include "players/xhtml/gateway-client.h"

enum {
    MEMORY_LIMIT_MB = 1024
};

static const char *const unwanted_features[] = {
    /* A lookup could go round the gateway, through the socket of a name service on this machine. */
    "LinkDNSPrefetch",
    /* Without these, such an input is a text field, which a remote control can fill. */
    "InputTypeColor",
    "InputTypeDate",
    "InputTypeDateTimeLocal",
    "InputTypeMonth",
    "InputTypeTime",
    "InputTypeWeek",
    NULL,
};

/* Handling one of these and doing nothing refuses it. Permissions are refused by default. */
static const char *const refused_signals[] = {
    "context-menu",     "print", "run-color-chooser", "run-file-chooser", "show-notification",
    "show-option-menu",
};

static const char *const page_schemes[] = {FILES_SCHEME, "http", "https", "about",
                                           "data",       "blob", NULL};

static WebKitSettings *settings_new(void)
{
    /* clang-format off */
    WebKitSettings *settings = webkit_settings_new_with_settings(
        "default-charset", "windows-1252",
        "enable-fullscreen", FALSE,
        "enable-media-stream", FALSE,
        "enable-page-cache", FALSE,
        "enable-smooth-scrolling", FALSE,
        NULL);
    /* clang-format on */
    g_autoptr(WebKitFeatureList) features = webkit_settings_get_all_features();
    for (size_t i = 0; i < webkit_feature_list_get_length(features); i++) {
        WebKitFeature *feature = webkit_feature_list_get(features, i);
        if (g_strv_contains(unwanted_features, webkit_feature_get_identifier(feature)))
            webkit_settings_set_feature_enabled(settings, feature, FALSE);
    }
    return settings;
}

static void on_download(WebKitWebContext *context, WebKitDownload *download, void *data)
{
    webkit_download_cancel(download);
}

static WebKitWebContext *context_new(PageLog *log, const char *proxy)
{
    g_autoptr(WebKitWebsiteDataManager) data = webkit_website_data_manager_new_ephemeral();
    g_autoptr(WebKitNetworkProxySettings) gateway = webkit_network_proxy_settings_new(proxy, NULL);
    webkit_website_data_manager_set_network_proxy_settings(data, WEBKIT_NETWORK_PROXY_MODE_CUSTOM,
                                                           gateway);
    g_autoptr(WebKitMemoryPressureSettings) memory = webkit_memory_pressure_settings_new();
    webkit_memory_pressure_settings_set_memory_limit(memory, MEMORY_LIMIT_MB);
    webkit_memory_pressure_settings_set_kill_threshold(memory, 1);

    WebKitWebContext *context = g_object_new(WEBKIT_TYPE_WEB_CONTEXT, "website-data-manager", data,
                                             "memory-pressure-settings", memory, NULL);
    webkit_web_context_set_sandbox_enabled(context, TRUE);
    webkit_web_context_set_cache_model(context, WEBKIT_CACHE_MODEL_DOCUMENT_VIEWER);
    g_signal_connect(context, "download-started", G_CALLBACK(on_download), NULL);
    files_serve(context, log);
    return context;
}

static bool is_page_uri(const char *uri)
{
    const char *scheme = g_uri_peek_scheme(uri);
    return scheme && g_strv_contains(page_schemes, scheme);
}

static const char *judge_navigation(WebKitNavigationPolicyDecision *decision, bool wants_window)
{
    WebKitNavigationAction *action =
        webkit_navigation_policy_decision_get_navigation_action(decision);
    const char *uri = webkit_uri_request_get_uri(webkit_navigation_action_get_request(action));
    return !wants_window && is_page_uri(uri) ? NULL : uri;
}

static const char *judge_response(WebKitResponsePolicyDecision *decision)
{
    return webkit_response_policy_decision_is_mime_type_supported(decision)
               ? NULL
               : webkit_uri_response_get_uri(
                     webkit_response_policy_decision_get_response(decision));
}

static gboolean on_decide_policy(WebKitWebView *view, WebKitPolicyDecision *decision,
                                 WebKitPolicyDecisionType type, PageLog *log)
{
    const char *refused =
        type == WEBKIT_POLICY_DECISION_TYPE_RESPONSE
            ? judge_response(WEBKIT_RESPONSE_POLICY_DECISION(decision))
            : judge_navigation(WEBKIT_NAVIGATION_POLICY_DECISION(decision),
                               type == WEBKIT_POLICY_DECISION_TYPE_NEW_WINDOW_ACTION);
    if (!refused)
        return FALSE;
    page_log(log, "warning", "%s is not opened: pages get no windows, downloads or other programs",
             refused);
    webkit_policy_decision_ignore(decision);
    return TRUE;
}

static gboolean on_dialog(WebKitWebView *view, WebKitScriptDialog *dialog, PageLog *log)
{
    if (webkit_script_dialog_get_dialog_type(dialog) == WEBKIT_SCRIPT_DIALOG_BEFORE_UNLOAD_CONFIRM)
        webkit_script_dialog_confirm_set_confirmed(dialog, TRUE);
    else
        page_log(log, "note", "a dialog is dismissed: %s",
                 webkit_script_dialog_get_message(dialog));
    return TRUE;
}

static gboolean on_authenticate(WebKitWebView *view, WebKitAuthenticationRequest *request,
                                void *data)
{
    webkit_authentication_request_authenticate(request, NULL);
    return TRUE;
}

WebKitWebView *browser_new(PageLog *log, GError **error)
{
    g_autofree char *proxy = gateway_client_open_proxy(roda_object_request(log->object), error);
    if (!proxy)
        return NULL;
    g_autoptr(WebKitWebContext) context = context_new(log, proxy);
    g_autoptr(WebKitSettings) settings = settings_new();
    g_autoptr(WebKitWebsitePolicies) policies =
        webkit_website_policies_new_with_policies("autoplay", WEBKIT_AUTOPLAY_ALLOW, NULL);
    WebKitWebView *view = g_object_new(WEBKIT_TYPE_WEB_VIEW, "web-context", context, "settings",
                                       settings, "website-policies", policies, NULL);
    webkit_web_view_set_background_color(view, &(GdkRGBA){0});
    g_signal_connect(view, "decide-policy", G_CALLBACK(on_decide_policy), log);
    g_signal_connect(view, "script-dialog", G_CALLBACK(on_dialog), log);
    g_signal_connect(view, "authenticate", G_CALLBACK(on_authenticate), NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(refused_signals); i++)
        g_signal_connect(view, refused_signals[i], G_CALLBACK(gtk_true), NULL);
    return view;
}

const char *browser_describe_failure(const GError *error)
{
    if (g_error_matches(error, WEBKIT_NETWORK_ERROR, WEBKIT_NETWORK_ERROR_CANCELLED) ||
        g_error_matches(error, WEBKIT_POLICY_ERROR,
                        WEBKIT_POLICY_ERROR_FRAME_LOAD_INTERRUPTED_BY_POLICY_CHANGE))
        return NULL;
    /* GIO's own words for these are about SOCKS, of which an author knows nothing. */
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_PROXY_NOT_ALLOWED))
        return "the network policy forbids it";
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_HOST_UNREACHABLE) ||
        g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CONNECTION_REFUSED))
        return "its server cannot be reached";
    return error->message;
}
