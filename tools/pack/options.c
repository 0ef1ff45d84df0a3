/* One table describes every option, for the parser and for --help. */
#include "tools/pack/options.h"

#include <stdio.h>
#include <string.h>

#include "protocol/time-value.h"

#define refuse(error, ...)                                                                         \
    (g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, __VA_ARGS__), false)

enum {
    MIN_BITRATE = 10000,
    MAX_BITRATE = 1000000000,
    MAX_DURATION_HOURS = 24,
    MAX_NAME_CHARACTERS = 60,
    /* A Modified Julian Date of 16 bits ends in April 2038. */
    FIRST_YEAR = 1970,
    LAST_YEAR = 2037,
};

static bool take_path(void *field, const char *value, GError **error)
{
    g_free(*(char **)field);
    *(char **)field = g_strdup(value);
    return *value || refuse(error, "the value is empty");
}

static bool take_name(void *field, const char *value, GError **error)
{
    if (!g_utf8_validate(value, -1, NULL) || g_utf8_strlen(value, -1) > MAX_NAME_CHARACTERS)
        return refuse(error, "a name is up to %d characters of UTF-8", MAX_NAME_CHARACTERS);
    return take_path(field, value, error);
}

static bool take_number(void *field, const char *value, int most, GError **error)
{
    bool is_hex = g_ascii_strncasecmp(value, "0x", 2) == 0;
    guint64 number;
    if (!g_ascii_string_to_unsigned(is_hex ? value + 2 : value, is_hex ? 16 : 10, 1, most, &number,
                                    NULL))
        return refuse(error, "a number from 1 to %d is needed", most);
    *(gint64 *)field = (gint64)number;
    return true;
}

static bool take_id(void *field, const char *value, GError **error)
{
    return take_number(field, value, G_MAXUINT16, error);
}

static bool take_channel(void *field, const char *value, GError **error)
{
    return take_number(field, value, 99, error);
}

static bool take_bitrate(void *field, const char *value, GError **error)
{
    char *unit;
    double rate = g_ascii_strtod(value, &unit);
    char prefix = g_ascii_tolower(*unit);
    double scale = prefix == 'k' ? 1e3 : prefix == 'm' ? 1e6 : 1;
    rate *= scale;
    if (unit[scale > 1] || !(rate >= MIN_BITRATE && rate <= MAX_BITRATE))
        return refuse(error, "a rate is bits a second from 10k to 1000M, such as 500k or 1.5M");
    *(gint64 *)field = (gint64)rate;
    return true;
}

static bool take_duration(void *field, const char *value, GError **error)
{
    gint64 *duration = field;
    return (roda_time_parse(value, duration) && *duration >= G_USEC_PER_SEC / 10 &&
            *duration <= MAX_DURATION_HOURS * G_TIME_SPAN_HOUR) ||
           refuse(error, "a time from 0.1s to %dh is needed, such as 90, 90s or 01:30",
                  MAX_DURATION_HOURS);
}

static gint64 wall_clock_of(GDateTime *date)
{
    return g_date_time_to_unix(date) + g_date_time_get_utc_offset(date) / G_USEC_PER_SEC;
}

static bool take_date(void *field, const char *value, GError **error)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    g_autoptr(GDateTime) date = NULL;
    for (const char *const *rest = (const char *const[]){"", ":00", " 00:00:00", NULL};
         *rest && !date; rest++) {
        g_autofree char *whole = g_strconcat(value, *rest, NULL);
        date = g_date_time_new_from_iso8601(whole, utc);
    }
    if (!date || g_date_time_get_year(date) < FIRST_YEAR || g_date_time_get_year(date) > LAST_YEAR)
        return refuse(error, "a date from %d to %d is needed, such as '2030-06-13 20:30'",
                      FIRST_YEAR, LAST_YEAR);
    *(gint64 *)field = wall_clock_of(date);
    return true;
}

/* An option either has a value, which `take` reads into the field, or sets the field, a bool. */
static const struct {
    const char *name, *placeholder, *help;
    size_t field;
    bool (*take)(void *field, const char *value, GError **error);
    char letter;
} table[] = {
    {"output", "OUT.ts", "the stream to write; - is standard output", offsetof(Options, output),
     take_path, 'o'},
    {"into", "AV.ts", "the programme to add the application to", offsetof(Options, into),
     take_path},
    {"script", "FILE", "editing commands, updates and more, by time", offsetof(Options, script),
     take_path},
    {"entry", "DOC", "the document to start, inside DIR", offsetof(Options, entry), take_path},
    {"name", "NAME", "of the application; the folder's unless given", offsetof(Options, name),
     take_name},
    {"service", "NUMBER", "the program number; the first unless given", offsetof(Options, service),
     take_id},
    {"stream-id", "NUMBER", "the transport_stream_id, without --into", offsetof(Options, stream_id),
     take_id},
    {"channel", "NUMBER", "the remote control's key; 1 unless given", offsetof(Options, channel),
     take_channel},
    {"duration", "TIME", "the stream's length, without --into", offsetof(Options, duration),
     take_duration},
    {"bitrate", "RATE", "a constant rate for the carousel, such as 500k",
     offsetof(Options, bitrate), take_bitrate},
    {"date", "DATE", "the broadcast's clock at time zero; now unless given",
     offsetof(Options, date), take_date},
    {"no-compression", NULL, "leave the carousel's modules as they are",
     offsetof(Options, uncompressed)},
    {"help", NULL, "show this help", offsetof(Options, help), .letter = 'h'},
};

/* `spelling` is "--name" or "-l". */
static gboolean on_option(const char *spelling, const char *value, void *options, GError **error)
{
    size_t i = 0;
    while (spelling[1] != table[i].letter && !g_str_equal(spelling + 2, table[i].name))
        i++;
    void *field = G_STRUCT_MEMBER_P(options, table[i].field);
    if (!table[i].take)
        *(bool *)field = true;
    else if (!table[i].take(field, value, error))
        g_prefix_error(error, "%s '%s': ", spelling, value);
    return !*error;
}

static char *name_of_folder(const char *folder)
{
    g_autofree char *whole = g_canonicalize_filename(folder, NULL);
    g_autofree char *last = g_path_get_basename(whole);
    g_autofree char *name = g_utf8_make_valid(last, -1);
    return g_utf8_substring(name, 0, MIN(g_utf8_strlen(name, -1), MAX_NAME_CHARACTERS));
}

bool options_parse(Options *options, char **argv, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    *options = (Options){.date = wall_clock_of(now)};
    g_auto(GStrv) operands = NULL;
    GOptionEntry entries[G_N_ELEMENTS(table) + 2] = {
        {G_OPTION_REMAINING, .arg = G_OPTION_ARG_FILENAME_ARRAY, .arg_data = &operands},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(table); i++)
        entries[i + 1] =
            (GOptionEntry){table[i].name, table[i].letter,
                           table[i].take ? G_OPTION_FLAG_FILENAME : G_OPTION_FLAG_NO_ARG,
                           G_OPTION_ARG_CALLBACK, on_option};
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_set_main_group(context, g_option_group_new("", "", "", options, NULL));
    g_option_context_add_main_entries(context, entries, NULL);
    g_auto(GStrv) words = g_strdupv(argv);
    if (!g_option_context_parse_strv(context, &words, error))
        return false;
    if (options->help)
        return true;

    if (!operands || g_strv_length(operands) != 1 || !*operands[0] || !options->output)
        return refuse(error, "pack takes DIR [--into AV.ts] -o OUT.ts");
    if (options->into && (options->duration || options->stream_id))
        return refuse(error, "with --into, the programme has its own %s",
                      options->duration ? "--duration" : "--stream-id");
    options->folder = g_strdup(operands[0]);
    if (!options->name)
        options->name = name_of_folder(options->folder);
    return true;
}

void options_clear(Options *options)
{
    g_free(options->folder);
    g_free(options->output);
    g_free(options->into);
    g_free(options->script);
    g_free(options->entry);
    g_free(options->name);
}

void options_print_help(void)
{
    puts("Usage: roda pack [OPTION...] DIR [--into AV.ts] -o OUT.ts\n\n"
         "Make a transport stream that carries an application.\n"
         "The folder goes round in an object carousel, and an AIT starts its document.\n"
         "A script has one step a line, with words split as in a shell:\n"
         "  TIME edit COMMAND ARG...      sent ahead, and timed by NPT\n"
         "  TIME edit-now COMMAND ARG...  sent then, to be run when it arrives\n"
         "  TIME update SOURCE [PATH]     put a file or folder into the carousel\n"
         "  TIME remove PATH              take one out\n"
         "  TIME signal CODE              autostart, present, destroy, kill or none\n"
         "  TIME npt ID [VALUE]           run that time base; `npt pause` runs none\n"
         "  TIME event LENGTH NAME [DESCRIPTION [AGE]]   for the programme guide\n\n"
         "Options:");
    for (size_t i = 0; i < G_N_ELEMENTS(table); i++) {
        g_autoptr(GString) usage = g_string_new(NULL);
        if (table[i].letter)
            g_string_printf(usage, "-%c, ", table[i].letter);
        g_string_append_printf(usage, "--%s %s", table[i].name,
                               table[i].placeholder ? table[i].placeholder : "");
        printf("  %-22s %s\n", usage->str, table[i].help);
    }
}
