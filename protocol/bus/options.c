/* The rule for every a{sv} in the contract: skip unknown keys, refuse wrong types. */
#include "protocol/bus/bus.h"

bool roda_options_check(GVariant *options, const RodaOption *known, GError **error)
{
    for (size_t i = 0, count = g_variant_n_children(options); i < count; i++) {
        const char *key;
        g_autoptr(GVariant) value = NULL;
        g_variant_get_child(options, i, "{&sv}", &key, &value);
        for (const RodaOption *option = known; option->key; option++) {
            if (!g_str_equal(option->key, key) ||
                g_variant_is_of_type(value, G_VARIANT_TYPE(option->type)))
                continue;
            g_set_error(error, RODA_ERROR, RODA_ERROR_INVALID_ARGS,
                        "\"%s\" must have the type %s, not %s", key, option->type,
                        g_variant_get_type_string(value));
            return false;
        }
    }
    return true;
}
