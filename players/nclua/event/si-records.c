#include "players/nclua/event/si-records.h"

#include <time.h>

enum {
    COUNTRY_LENGTH = 3,
    STACK_PER_LEVEL = 4,
};

/* The standard spells a time of day one way in its dates, and another in the si class's time. */
static const struct {
    const char *names[3];
    size_t offset;
    int origin, least, most; /* one that can be 0 may be left out */
} date_fields[] = {
    {{"year"}, offsetof(struct tm, tm_year), 1900, 1, 9999},
    {{"month"}, offsetof(struct tm, tm_mon), 1, 1, 12},
    /* A script may add to these, as it can for os.time(). */
    {{"day"}, offsetof(struct tm, tm_mday), 0, 1, 100000},
    {{"hours", "hour"}, offsetof(struct tm, tm_hour), 0, -100000, 100000},
    {{"minutes", "min", "minute"}, offsetof(struct tm, tm_min), 0, -100000, 100000},
    {{"seconds", "sec", "second"}, offsetof(struct tm, tm_sec), 0, -100000, 100000},
};

void si_set_date(lua_State *lua, gint64 date)
{
    struct tm parts;
    if (!gmtime_r(&(time_t){date}, &parts))
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(date_fields); i++) {
        lua_Number value = G_STRUCT_MEMBER(int, &parts, date_fields[i].offset);
        for (size_t j = 0; j < 2 && date_fields[i].names[j]; j++) {
            lua_pushnumber(lua, value + date_fields[i].origin);
            lua_setfield(lua, -2, date_fields[i].names[j]);
        }
    }
}

bool si_read_date(lua_State *lua, gint64 *date)
{
    int table = lua_gettop(lua);
    if (!lua_istable(lua, table))
        return false;
    struct tm parts = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(date_fields); i++, lua_settop(lua, table)) {
        lua_pushnil(lua);
        for (size_t j = 0; j < 3 && date_fields[i].names[j] && lua_isnil(lua, -1); j++)
            lua_getfield(lua, table, date_fields[i].names[j]);
        lua_Number number = lua_tonumber(lua, -1);
        bool in_range = number >= date_fields[i].least && number <= date_fields[i].most;
        if (!in_range || !(lua_isnumber(lua, -1) || lua_isnil(lua, -1)))
            return false;
        G_STRUCT_MEMBER(int, &parts, date_fields[i].offset) = (int)number - date_fields[i].origin;
    }
    *date = timegm(&parts);
    return true;
}

static gint64 number_of(GVariant *value)
{
    switch (g_variant_classify(value)) {
    case G_VARIANT_CLASS_BYTE:
        return g_variant_get_byte(value);
    case G_VARIANT_CLASS_UINT16:
        return g_variant_get_uint16(value);
    case G_VARIANT_CLASS_UINT32:
        return g_variant_get_uint32(value);
    case G_VARIANT_CLASS_INT32:
        return g_variant_get_int32(value);
    default:
        return -1;
    }
}

gint64 si_lookup_number(GVariant *record, const char *key)
{
    g_autoptr(GVariant) value = g_variant_lookup_value(record, key, NULL);
    return value ? number_of(value) : -1;
}

static void push_value(lua_State *lua, GVariant *value);

static void set_items(lua_State *lua, GVariant *list)
{
    for (int i = 1, count = (int)g_variant_n_children(list); i <= count; i++) {
        g_autoptr(GVariant) item = g_variant_get_child_value(list, i - 1);
        push_value(lua, item);
        lua_rawseti(lua, -2, i);
    }
}

/* The bus bounds how deep values nest. */
static void push_value(lua_State *lua, GVariant *value)
{
    const char *type = lua_checkstack(lua, STACK_PER_LEVEL) ? g_variant_get_type_string(value) : "";
    if (g_str_equal(type, "a{sv}")) {
        si_push_record(lua, value, NULL);
    } else if (g_str_equal(type, "ay")) {
        size_t size = g_variant_get_size(value);
        lua_pushlstring(lua, size ? g_variant_get_data(value) : "", size);
    } else if (*type == 'a') {
        lua_newtable(lua);
        set_items(lua, value);
    } else if (*type == 'x') {
        lua_newtable(lua);
        si_set_date(lua, g_variant_get_int64(value));
    } else if (*type == 's') {
        lua_pushstring(lua, g_variant_get_string(value, NULL));
    } else if (*type == 'b') {
        lua_pushboolean(lua, g_variant_get_boolean(value));
    } else if (number_of(value) >= 0) {
        lua_pushnumber(lua, (lua_Number)number_of(value));
    } else {
        lua_pushnil(lua);
    }
}

void si_push_record(lua_State *lua, GVariant *record, const char *const *fields)
{
    lua_newtable(lua);
    GVariantIter entries;
    g_variant_iter_init(&entries, record);
    const char *key;
    for (GVariant *value; g_variant_iter_loop(&entries, "{&sv}", &key, &value);) {
        if (g_str_equal(key, SI_ITEMS) && g_variant_is_of_type(value, SI_RECORDS_TYPE)) {
            set_items(lua, value);
        } else if (!fields || g_strv_contains(fields, key)) {
            push_value(lua, value);
            lua_setfield(lua, -2, key);
        }
    }
}

/* user.location is a country's three letters and then a post code. NULL if it names no country. */
static const char *location_in(GHashTable *settings)
{
    const char *location = g_hash_table_lookup(settings, "user.location");
    for (int i = 0; location && i < COUNTRY_LENGTH; i++)
        location = g_ascii_isalpha(location[i]) ? location : NULL;
    return location;
}

static bool is_in(const char *location, const char *country)
{
    return g_ascii_strncasecmp(location, country, COUNTRY_LENGTH) == 0;
}

/* Takes a list of countries out of the record. `otherwise` if there is none, or no location. */
static bool take_countries(GVariantDict *record, const char *key, const char *location,
                           bool otherwise)
{
    g_auto(GStrv) countries = NULL;
    g_variant_dict_lookup(record, key, "^as", &countries);
    g_variant_dict_remove(record, key);
    if (!countries || !location)
        return otherwise;
    for (char **country = countries; *country; country++)
        if (is_in(location, *country))
            return true;
    return false;
}

/* Replaces the ratings with the viewer's country's, or the first if that is unknown; 0 for none. */
static guint32 choose_rating(GVariantDict *record, const char *key, const char *location)
{
    g_autoptr(GVariantIter) ratings = NULL;
    g_variant_dict_lookup(record, "ratings", "a{su}", &ratings);
    g_variant_dict_remove(record, "ratings");
    const char *country;
    for (guint32 rating; ratings && g_variant_iter_next(ratings, "{&su}", &country, &rating);) {
        if (!location || is_in(location, country)) {
            g_variant_dict_insert(record, key, "u", rating);
            return rating;
        }
    }
    return 0;
}

GVariant *si_localise_service(GVariant *record, GHashTable *settings)
{
    const char *location = location_in(settings);
    g_auto(GVariantDict) service = G_VARIANT_DICT_INIT(record);
    choose_rating(&service, "parentalControlRating", location);
    bool is_included = take_countries(&service, "availableIn", location, true);
    bool is_excluded = take_countries(&service, "unavailableIn", location, false);
    g_variant_dict_insert(&service, "isAvailable", "b", is_included && !is_excluded);
    return g_variant_ref_sink(g_variant_dict_end(&service));
}

/* ABNT NBR 15603-2 has the age in the low four bits, and above them a bit for each reason. */
static void describe_rating(GVariantDict *event, guint32 rating)
{
    static const char *const ages[16] = {NULL,      "livre",   "10 anos", "12 anos",
                                         "14 anos", "16 anos", "18 anos"};
    static const char *const reasons[] = {"drogas", "violência", "sexo"};
    if (!ages[rating & 0xF])
        return;
    g_autoptr(GString) text = g_string_new(ages[rating & 0xF]);
    for (size_t i = 0; i < G_N_ELEMENTS(reasons); i++)
        if (rating & 0x10U << i)
            g_string_append_printf(text, ", %s", reasons[i]);
    g_variant_dict_insert(event, "parentalRatingDescription", "s", text->str);
}

GVariant *si_localise_event(GVariant *record, GHashTable *settings)
{
    g_auto(GVariantDict) event = G_VARIANT_DICT_INIT(record);
    describe_rating(&event, choose_rating(&event, "parentalRating", location_in(settings)));
    g_variant_dict_remove(&event, "stage");
    return g_variant_ref_sink(g_variant_dict_end(&event));
}
