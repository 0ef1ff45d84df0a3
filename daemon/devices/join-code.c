/* The code to join by. It needs no player: each dark run of a row is a layer with a background. */
#include "daemon/devices/private.h"

enum {
    QUIET_MODULES = 4, /* the light margin that ISO/IEC 18004 asks for */
    SIZE_PERCENT = 40, /* of the screen's shorter side */
    RIGHT_PERCENT = 5,
    TOP_PERCENT = 8,
};

static Layer *add_block(Devices *devices, Layer *parent, Look look)
{
    Layer *layer = stage_add_layer(devices->spec.stage);
    stage_update_layer(
        layer, &(LayerState){parent, .visible = true, .z = G_MAXINT, .fit = "fill", .look = look},
        NULL, 0);
    g_ptr_array_add(devices->code, layer);
    return layer;
}

static void add_code(Devices *devices, int side, const guint8 *modules)
{
    const DevicesSpec *spec = &devices->spec;
    int shorter = MIN(spec->width, spec->height);
    int unit = MAX(shorter * SIZE_PERCENT / 100 / (side + 2 * QUIET_MODULES), 2);
    int size = unit * (side + 2 * QUIET_MODULES);
    int left = spec->width - size - spec->width * RIGHT_PERCENT / 100;
    int top = spec->height * TOP_PERCENT / 100;
    Layer *card = add_block(devices, NULL, (Look){left, top, size, size, 1, 0xffffffff});
    for (int y = 0; y < side; y++, modules += side) {
        for (int x = 0, end; x < side; x = end + 1) {
            for (end = x; end < side && modules[end] & 1;)
                end++;
            if (end > x)
                add_block(devices, card,
                          (Look){(x + QUIET_MODULES) * unit, (y + QUIET_MODULES) * unit,
                                 (end - x) * unit, unit, 1, 0xff000000});
        }
    }
}

void code_show(Devices *devices, int side, const guint8 *modules)
{
    g_ptr_array_set_size(devices->code, 0);
    if (side)
        add_code(devices, side, modules);
    stage_commit(devices->spec.stage);
}
