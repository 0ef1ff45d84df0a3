/* One layout serves every call, and each family is looked up once. */
#include "players/nclua/plugins/text.h"

#include <fontconfig/fontconfig.h>
#include <pango/pangocairo.h>
#include <pango/pangofc-fontmap.h>
#include <unistd.h>

#include "players/shared/fonts/font.h"

enum {
    MAX_FAMILIES = 256,
    MAX_FONT_FILES = 32,
    /* Pango counts in 1024ths of a pixel, in an int. */
    MAX_WIDTH = 1 << 18,
};

static struct {
    PangoLayout *layout;
    GHashTable *fonts; /* the family that was asked for -> PangoFontDescription */
    int file_count;
} text_state;

static PangoFontMap *open_fonts(void)
{
    PangoFontMap *fonts = pango_cairo_font_map_get_default();
    if (text_state.layout)
        return fonts;
    PangoContext *context = pango_font_map_create_context(fonts);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    text_state.layout = pango_layout_new(context);
    g_object_unref(context);
    text_state.fonts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
                                             (GDestroyNotify)pango_font_description_free);
    return fonts;
}

static PangoLayout *lay_out(const TextFont *font, const char *text)
{
    PangoFontMap *fonts = open_fonts();
    PangoFontDescription *description = g_hash_table_lookup(text_state.fonts, font->family);
    if (!description) {
        if (g_hash_table_size(text_state.fonts) >= MAX_FAMILIES)
            g_hash_table_remove_all(text_state.fonts);
        description = font_describe(fonts, &(RodaProperties){.font_family = font->family});
        g_hash_table_insert(text_state.fonts, g_strdup(font->family), description);
    }
    pango_font_description_set_absolute_size(description, font->size * PANGO_SCALE);
    pango_font_description_set_weight(description,
                                      font->bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_font_description_set_style(description,
                                     font->italic ? PANGO_STYLE_ITALIC : PANGO_STYLE_NORMAL);
    pango_layout_set_font_description(text_state.layout, description);
    glong count = g_utf8_strlen(text, -1), most = (glong)(MAX_WIDTH / font->size);
    pango_layout_set_text(text_state.layout, text,
                          (int)(g_utf8_offset_to_pointer(text, MIN(count, most)) - text));
    return text_state.layout;
}

static RodaSize measure(const TextFont *font, const char *text)
{
    RodaSize size;
    pango_layout_get_pixel_size(lay_out(font, text), &size.width, &size.height);
    return size;
}

static RodaRect draw(const TextFont *font, const char *text, guint32 colour, RodaFrame *frame,
                     RodaRect clip, int x, int y)
{
    PangoLayout *layout = lay_out(font, text);
    PangoRectangle ink;
    pango_layout_get_pixel_extents(layout, &ink, NULL);
    if (ABS(x) > MAX_WIDTH || ABS(y) > MAX_WIDTH)
        return (RodaRect){0};
    guint32 *corner = frame->pixels + (size_t)clip.y * frame->size.width + clip.x;
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        (guchar *)corner, CAIRO_FORMAT_ARGB32, clip.width, clip.height, frame->size.width * 4);
    cairo_t *cairo = cairo_create(surface);
    cairo_set_source_rgba(cairo, (colour >> 16 & 0xff) / 255.0, (colour >> 8 & 0xff) / 255.0,
                          (colour & 0xff) / 255.0, (colour >> 24) / 255.0);
    cairo_move_to(cairo, x - clip.x, y - clip.y);
    pango_cairo_show_layout(cairo, layout);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    /* Hinting and smoothing may reach a little beyond the outlines. */
    return (RodaRect){x + ink.x - 2, y + ink.y - 2, ink.width + 4, ink.height + 4};
}

static const char *add_font(int fd)
{
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fd);
    int count;
    FcPattern *pattern = text_state.file_count < MAX_FONT_FILES
                             ? FcFreeTypeQuery((const FcChar8 *)path, 0, NULL, &count)
                             : NULL;
    FcChar8 *name;
    const char *family = NULL;
    if (pattern && FcPatternGetString(pattern, FC_FAMILY, 0, &name) == FcResultMatch &&
        g_utf8_validate((const char *)name, -1, NULL) &&
        FcConfigAppFontAddFile(NULL, (const FcChar8 *)path)) {
        family = g_intern_string((const char *)name);
        text_state.file_count++;
        pango_fc_font_map_config_changed(PANGO_FC_FONT_MAP(open_fonts()));
        g_hash_table_remove_all(text_state.fonts);
    } else {
        close(fd);
    }
    g_clear_pointer(&pattern, FcPatternDestroy);
    return family;
}

static bool parse_colour(const char *name, guint32 *colour)
{
    PangoColor parsed;
    if (!pango_color_parse(&parsed, name))
        return false;
    *colour = 0xff000000 | (parsed.red >> 8) << 16 | (parsed.green & 0xff00) | parsed.blue >> 8;
    return true;
}

const TextPlugin nclua_text_plugin = {measure, draw, add_font, parse_colour};
