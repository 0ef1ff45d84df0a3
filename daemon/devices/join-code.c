#include "daemon/devices/join-code.h"

enum {
    QUIET_MODULES = 4, /* the light margin that ISO/IEC 18004 asks for */
    SIZE_PERCENT = 40, /* of the screen's shorter side */
    RIGHT_PERCENT = 5,
    TOP_PERCENT = 8,
};

struct JoinCode {
    Display *display;
    GPtrArray *layers;
};

static Layer *add_block(JoinCode *code, Layer *parent, Look look)
{
    Layer *layer = display_add_layer(code->display);
    display_update_layer(
        layer, &(LayerState){parent, .visible = true, .z = G_MAXINT, .fit = "fill", .look = look},
        NULL, 0);
    g_ptr_array_add(code->layers, layer);
    return layer;
}

JoinCode *join_code_new(const DevicesSpec *screen, int side, const guint8 *modules)
{
    JoinCode *code = g_new(JoinCode, 1);
    *code = (JoinCode){screen->display,
                       g_ptr_array_new_with_free_func((GDestroyNotify)display_remove_layer)};
    int shorter = MIN(screen->width, screen->height);
    int unit = MAX(shorter * SIZE_PERCENT / 100 / (side + 2 * QUIET_MODULES), 2);
    int size = unit * (side + 2 * QUIET_MODULES);
    int left = screen->width - size - screen->width * RIGHT_PERCENT / 100;
    int top = screen->height * TOP_PERCENT / 100;
    Layer *card = add_block(code, NULL, (Look){left, top, size, size, 1, 0xffffffff});
    for (int y = 0; y < side; y++, modules += side) {
        for (int x = 0, end; x < side; x = end + 1) {
            for (end = x; end < side && modules[end] & 1;)
                end++;
            if (end > x)
                add_block(code, card,
                          (Look){(x + QUIET_MODULES) * unit, (y + QUIET_MODULES) * unit,
                                 (end - x) * unit, unit, 1, 0xff000000});
        }
    }
    return code;
}

void join_code_free(JoinCode *code)
{
    if (!code)
        return;
    g_ptr_array_unref(code->layers);
    g_free(code);
}
