/*
 * The first family of the list that is installed, or that has a known stand-in, is used; failing
 * all, Tiresias. The list is not handed to fontconfig, which would let a later family that it has
 * beat an earlier generic one.
 */
#include "players/shared/fonts/font.h"

#define DEFAULT_FAMILY "Tiresias"

/* Tried in order when a family is not installed. Pango knows "sans", "serif" and "monospace". */
static const struct {
    const char *family, *stand_in;
} stand_ins[] = {
    {DEFAULT_FAMILY, "Tiresias Screenfont"},
    {DEFAULT_FAMILY, "Tiresias PCfont"},
    {DEFAULT_FAMILY, "sans"},
    {"sans-serif", "sans"},
    {"vera", "Bitstream Vera Sans"},
    {"vera", "DejaVu Sans"},
    {"Verdana", "DejaVu Sans"},
    {"Arial", "Liberation Sans"},
    {"Arial", "sans"},
    {"Helvetica", "Liberation Sans"},
    {"Helvetica", "sans"},
    {"Times", "Liberation Serif"},
    {"Times", "serif"},
    {"Times New Roman", "Liberation Serif"},
    {"Times New Roman", "serif"},
    {"Courier", "monospace"},
    {"Courier New", "monospace"},
};

static const char *find_installed(PangoFontMap *fonts, const char *name)
{
    g_autofree PangoFontFamily **families = NULL;
    int count;
    pango_font_map_list_families(fonts, &families, &count);
    for (int i = 0; i < count; i++)
        if (g_ascii_strcasecmp(pango_font_family_get_name(families[i]), name) == 0)
            return pango_font_family_get_name(families[i]);
    return NULL;
}

static const char *find_family(PangoFontMap *fonts, const char *name)
{
    const char *found = find_installed(fonts, name);
    for (size_t i = 0; !found && i < G_N_ELEMENTS(stand_ins); i++)
        if (g_ascii_strcasecmp(stand_ins[i].family, name) == 0)
            found = find_installed(fonts, stand_ins[i].stand_in);
    return found;
}

static const char *choose_family(PangoFontMap *fonts, const char *list)
{
    enum {
        MAX_FAMILIES = 32,
    };
    g_auto(GStrv) names = g_strsplit(list, ",", MAX_FAMILIES);
    const char *found = NULL;
    for (char **name = names; !found && *name; name++)
        found = find_family(fonts, g_strstrip(g_strdelimit(*name, "\"'", ' ')));
    return found ? found : find_family(fonts, DEFAULT_FAMILY);
}

PangoFontDescription *font_describe(PangoFontMap *fonts, const RodaProperties *properties)
{
    static const PangoStyle slants[] = {
        [RODA_SLANT_NORMAL] = PANGO_STYLE_NORMAL,
        [RODA_SLANT_ITALIC] = PANGO_STYLE_ITALIC,
        [RODA_SLANT_OBLIQUE] = PANGO_STYLE_OBLIQUE,
    };
    PangoFontDescription *font = pango_font_description_new();
    pango_font_description_set_family(font, choose_family(fonts, properties->font_family));
    pango_font_description_set_absolute_size(font, properties->font_size * PANGO_SCALE);
    pango_font_description_set_style(font, slants[properties->font_style]);
    if (properties->font_weight == RODA_WEIGHT_BOLD)
        pango_font_description_set_weight(font, PANGO_WEIGHT_BOLD);
    if (properties->font_variant == RODA_VARIANT_SMALL_CAPS)
        pango_font_description_set_variant(font, PANGO_VARIANT_SMALL_CAPS);
    return font;
}
