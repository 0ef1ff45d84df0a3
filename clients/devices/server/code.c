#include "clients/devices/server/code.h"

#include <qrencode.h>

#include "protocol/bus/interfaces.h"

#define VARIABLE "service.showJoinCode"

struct Code {
    RodaProxy *devices;
    RodaProxy *formatter;
    QRcode *symbol;
    bool shows_code, is_asked_for, is_shown;
};

static void update(Code *code)
{
    bool shows = code->shows_code || code->is_asked_for;
    if (!code->symbol || shows == code->is_shown)
        return;
    code->is_shown = shows;
    guint32 side = shows ? code->symbol->width : 0;
    GVariant *modules =
        g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, code->symbol->data, (size_t)side * side, 1);
    roda_proxy_call(code->devices, "ShowCode", g_variant_new("(u@ay)", side, modules), 0, NULL,
                    NULL);
}

static void take_value(Code *code, GVariant *arguments, size_t index)
{
    const char *value;
    g_variant_get_child(arguments, index, "&s", &value);
    code->is_asked_for = g_str_equal(value, "true");
    update(code);
}

static void on_setting_changed(void *code, GVariant *arguments)
{
    const char *name;
    g_variant_get_child(arguments, 0, "&s", &name);
    if (g_str_equal(name, VARIABLE))
        take_value(code, arguments, 1);
}

static void on_setting(void *code, GVariant *results, const GError *error)
{
    if (results)
        take_value(code, results, 0);
}

/* The initial value of a <property> is not announced as a change. */
static void on_started(void *data, GVariant *arguments)
{
    Code *code = data;
    roda_proxy_call(code->formatter, "GetSetting", g_variant_new("(s)", VARIABLE), RODA_NO_TIMEOUT,
                    on_setting, code);
}

/* The variable outlasts the document that set it, and nothing else would take the code away. */
static void on_ended(void *data, GVariant *arguments)
{
    Code *code = data;
    if (code->is_asked_for)
        roda_proxy_call(code->formatter, "SetSetting", g_variant_new("(ss)", VARIABLE, "false"), 0,
                        NULL, NULL);
}

Code *code_new(const Attachment *attachment, RodaProxy *devices, const char *url, bool shows_code)
{
    static const RodaSignal signals[] = {{"SettingChanged", on_setting_changed},
                                         {"DocumentStarted", on_started},
                                         {"DocumentEnded", on_ended},
                                         {0}};
    Code *code = g_new(Code, 1);
    *code = (Code){devices, attachment_proxy(attachment, &roda_formatter1, signals, code),
                   QRcode_encodeString(url, 0, QR_ECLEVEL_M, QR_MODE_8, 1), shows_code};
    update(code);
    on_started(code, NULL);
    return code;
}

void code_note_joined(Code *code)
{
    code->shows_code = false;
    update(code);
}

void code_free(Code *code)
{
    roda_proxy_free(code->formatter);
    g_clear_pointer(&code->symbol, QRcode_free);
    g_free(code);
}
