#include "common/scheme.h"
#include "daemon/ncl/grammar.h"
#include "daemon/ncl/uri.h"
#include "daemon/ncl/variables.h"

/* Each value is parsed and then written back; NULL stands for a refusal. */
typedef struct {
    const char *name;
    const char *written;
    const char *read;
} PropertyCase;

static void check_properties(const PropertyCase *cases, size_t count, NclEdition edition)
{
    for (const PropertyCase *each = cases; each < cases + count; each++) {
        NclParts parts;
        g_autoptr(GString) read = g_string_new(NULL);
        bool valid =
            ncl_property_parse(ncl_property_lookup(each->name), each->written, edition, &parts);
        for (int i = 0; i < parts.count; i++)
            ncl_property_append(g_string_append(read, i ? "," : ""), parts.first + i,
                                parts.parts[i], NCL_EDITION_2011);
        g_test_message("%s=\"%s\"", each->name, each->written);
        g_assert_cmpstr(valid ? read->str : NULL, ==, each->read);
        g_assert_true(valid == (parts.count > 0));
    }
}

static void test_properties(void)
{
    static const PropertyCase cases[] = {
        {"left", " -12 ", "-12"},
        {"left", "+3px", "3"},
        {"left", "33.33 %", "33.33%"},
        {"left", "150%", "150%"},
        {"left", "1e3"},
        {"left", "0x10"},
        {"left", "nan"},
        {"left", ""},
        {"left", "1.2.3"},
        {"left", "10pt"},
        {"left", "2000000"},
        {"width", "-1"},
        {"bounds", " 0, 10% ,20px , 30.5% ", "0,10%,20,30.5%"},
        {"bounds", "1,2,3"},
        {"bounds", "1,2,3,4,5"},
        {"bounds", "1,2,-3,4"},
        {"size", "1,"},
        {"location", "-1,-2", "-1,-2"},
        {"zIndex", "999", "999"},
        {"zIndex", "1.5"},
        {"zIndex", "99999999999"},
        {"transparency", "30%", "0.3"},
        {"transparency", ".5", "0.5"},
        {"transparency", "50"},
        {"balanceLevel", "-1", "-1"},
        {"soundLevel", "-1"},
        {"explicitDur", "2", "2s"},
        {"explicitDur", "00:01:02.5", "62.5s"},
        {"explicitDur", "nill", "null"},
        {"explicitDur", "0.0001s", "0.001s"},
        {"explicitDur", "-1s"},
        {"background", " Red ", "red"},
        {"background", "#0f0", "lime"},
        {"background", "#12345680", "#12345680"},
        {"background", "rgb(1, 2, 3)", "#010203"},
        {"background", " 0000ff ", "blue"},
        {"background", "transparent", "transparent"},
        {"background", "#12"},
        {"background", "1,2,256"},
        {"background", "redder"},
        {"rgbChromakey", "0x102030", "#102030"},
        {"fit", "MEETBEST", "meetBest"},
        {"fit", "mee"},
        {"plan", "graphics", "graphic"},
        {"fontSize", "18pt", "24"},
        {"fontSize", "large", "22"},
        {"fontSize", "0"},
        {"focusScr", "null", ""},
        {"mine", "null", "null"},
    };
    check_properties(cases, G_N_ELEMENTS(cases), NCL_EDITION_2011);
}

static void test_properties_of_2006(void)
{
    static const PropertyCase cases[] = {
        {"transparency", "0", "1"},   {"focusBorderTransparency", "25%", "0.75"},
        {"balanceLevel", "0.5", "0"}, {"balanceLevel", "-1"},
        {"soundLevel", "0.5", "0.5"},
    };
    check_properties(cases, G_N_ELEMENTS(cases), NCL_EDITION_2006);
}

static void test_comparisons(void)
{
    g_assert_true(ncl_compare("9", NCL_LT, "10"));
    g_assert_true(ncl_compare("1.0", NCL_EQ, " 1px"));
    g_assert_true(ncl_compare("9%", NCL_LTE, "10%"));
    g_assert_true(ncl_compare("9a", NCL_GT, "10a"));
    g_assert_true(ncl_compare("50%", NCL_NE, "50"));
    g_assert_false(ncl_compare("a", NCL_GTE, "b"));
}

static void test_clock(void)
{
    gint64 moment = 0;
    g_assert_true(ncl_parse_clock("1970:01:02:00:00:01.25", &moment));
    g_assert_cmpint(moment, ==, G_TIME_SPAN_DAY + 3 * G_TIME_SPAN_HOUR + 1250000);
    g_assert_true(ncl_parse_clock("1970.1.1.0.1.0", &moment));
    g_assert_cmpint(moment, ==, 3 * G_TIME_SPAN_HOUR + G_TIME_SPAN_MINUTE);
    static const char *const bad[] = {"",      "2010:13:01:00:00:00",   "2010:02:30:00:00:00",
                                      "1:2:3", "2010:01:01:00:00:00.x", "2010:01:01:00:00:00.1.1"};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        g_assert_false(ncl_parse_clock(bad[i], &moment));
}

static void test_points(void)
{
    static const struct {
        const char *text;
        NclPoint point;
    } cases[] = {
        {"25f", {NCL_POINT_FRAME, 25}},
        {"800s", {NCL_POINT_SAMPLE, 800}},
        {"1.5npt", {NCL_POINT_NPT, 1500000}},
        {"7", {NCL_POINT_UNIT, 7}},
        {"-1f"},
        {"f"},
        {"9999999999999999f"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        NclPoint point = {0};
        g_assert_true(ncl_read_sample.read(cases[i].text, NULL, &point) ==
                      (cases[i].point.unit != NCL_POINT_NONE));
        g_assert_cmpint(point.unit, ==, cases[i].point.unit);
        g_assert_cmpint(point.amount, ==, cases[i].point.amount);
    }
}

static void test_clips(void)
{
    static const struct {
        const char *text;
        NclClip clip;
    } cases[] = {
        {"(p, 1s, 2s)", {"p", 1000000, 2000000}},
        {"(p)", {"p", 0, NCL_NO_TIME}},
        {"(1s,2s)", {NULL, 1000000, 2000000}},
        {"(,,2s)", {NULL, 0, 2000000}},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree NclClip *clip = NULL;
        g_assert_true(ncl_read_clip.read(cases[i].text, NULL, &clip));
        g_autofree char *chain = clip->chain;
        g_assert_cmpstr(chain, ==, cases[i].clip.chain);
        g_assert_cmpint(clip->begin, ==, cases[i].clip.begin);
        g_assert_cmpint(clip->end, ==, cases[i].clip.end);
    }
    g_assert_false(ncl_read_clip.read("(p,1s,2s,3s)", NULL, &(NclClip *){0}));
    g_assert_false(ncl_read_clip.read("(p,soon)", NULL, &(NclClip *){0}));
}

static void test_coords_and_devices(void)
{
    g_autoptr(GArray) coords = NULL;
    g_assert_false(ncl_read_coords.read("1,2", NULL, &coords));
    g_assert_false(ncl_read_coords.read("1,2,3,4,5", NULL, &coords));
    g_assert_true(ncl_read_coords.read("1, 2,50%", NULL, &coords));
    g_assert_cmpuint(coords->len, ==, 3);
    g_assert_cmpint(g_array_index(coords, NclLength, 2).unit, ==, NCL_UNIT_PERCENT);

    int device = 0;
    g_assert_true(ncl_read_device.read("systemScreen (2)", NULL, &device));
    g_assert_cmpint(device, ==, 2);
    g_assert_false(ncl_read_device.read("1", NULL, &device));
    g_assert_false(ncl_read_device.read("", NULL, &device));
}

static void test_uris(void)
{
    static const char *const cases[][3] = {
        {"file:///app/main.ncl", "media\\a b.png", "file:///app/media/a%20b.png"},
        {"file:///app/main.ncl", "../ç%20%.png", "file:///%C3%A7%20%25.png"},
        {"file:///app/main.ncl", "file://media/a.png", "file:///app/media/a.png"},
        {"file:///app/main.ncl", "file://localhost/a.png", "file:///a.png"},
        {"file:///app/main.ncl", "rstp://localhost/a", "rtsp://localhost/a"},
        {"http://localhost/app/main.ncl", "/a.png", "http://localhost/a.png"},
        {"http://localhost/app/main.ncl", "FILE:///a.png", NULL},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *uri =
            ncl_uri_resolve(&(NclDocument){(char *)cases[i][0]}, cases[i][1], NULL);
        g_assert_cmpstr(uri, ==, cases[i][2]);
    }
}

static void test_variables(void)
{
    g_autofree char *name = ncl_variable_canonical("systemScreenSize (1)");
    g_assert_cmpstr(name, ==, "system.screenSize(1)");
    g_assert_true(ncl_variable_is_read_only(name));
    g_assert_false(ncl_variable_is_read_only(NCL_CURRENT_FOCUS));
}

/* A document must not be able to leave anything in the formatter for good. */
static void test_schemes_are_not_kept(void)
{
    g_autofree char *uri = ncl_uri_resolve(&(NclDocument){"file:///a.ncl"}, "Unheard-Of:b", NULL);
    g_assert_cmpstr(roda_uri_scheme(uri), ==, "unheard-of");
    g_assert_cmpuint(g_quark_try_string("unheard-of"), ==, 0);
}

int main(int argc, char **argv)
{
    g_setenv("TZ", "-03", TRUE);
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/ncl/properties", test_properties);
    g_test_add_func("/ncl/properties-of-2006", test_properties_of_2006);
    g_test_add_func("/ncl/comparisons", test_comparisons);
    g_test_add_func("/ncl/clock", test_clock);
    g_test_add_func("/ncl/points", test_points);
    g_test_add_func("/ncl/clips", test_clips);
    g_test_add_func("/ncl/coords-and-devices", test_coords_and_devices);
    g_test_add_func("/ncl/uris", test_uris);
    g_test_add_func("/ncl/schemes-are-not-kept", test_schemes_are_not_kept);
    g_test_add_func("/ncl/variables", test_variables);
    return g_test_run();
}
