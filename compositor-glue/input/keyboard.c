/*
 * A key is named by its keysym, so that the layout is honoured. The evdev code is the fall-back,
 * for the buttons of a remote control that keymaps leave without one.
 */
#include "compositor-glue/input/keyboard.h"

#include <linux/input-event-codes.h>

#include "protocol/keys.h"

enum {
    EVDEV_TO_XKB = 8,
    MAX_ALIASES = 5,
};

struct Keyboard {
    struct xkb_state *state;
    GHashTable *held; /* from code to name, which may be NULL */
};

static const struct {
    const char *name;
    xkb_keysym_t keysyms[MAX_ALIASES];
    guint32 codes[MAX_ALIASES];
} keys[] = {
    {"RED", {XKB_KEY_F1, XKB_KEY_XF86Red}, {KEY_RED}},
    {"GREEN", {XKB_KEY_F2, XKB_KEY_XF86Green}, {KEY_GREEN}},
    {"YELLOW", {XKB_KEY_F3, XKB_KEY_XF86Yellow}, {KEY_YELLOW}},
    {"BLUE", {XKB_KEY_F4, XKB_KEY_XF86Blue}, {KEY_BLUE}},
    {"MENU",
     {XKB_KEY_F5, XKB_KEY_Menu, XKB_KEY_XF86MenuKB, XKB_KEY_XF86MenuPB, XKB_KEY_XF86TopMenu},
     {KEY_MENU, KEY_ROOT_MENU, KEY_CONTEXT_MENU}},
    {"INFO", {XKB_KEY_F6}, {KEY_INFO}},
    {"GUIDE", {XKB_KEY_F7}, {KEY_EPG, KEY_PROGRAM}},
    {"CURSOR_UP", {XKB_KEY_Up}, {KEY_UP}},
    {"CURSOR_DOWN", {XKB_KEY_Down}, {KEY_DOWN}},
    {"CURSOR_LEFT", {XKB_KEY_Left}, {KEY_LEFT}},
    {"CURSOR_RIGHT", {XKB_KEY_Right}, {KEY_RIGHT}},
    {"ENTER",
     {XKB_KEY_Return, XKB_KEY_KP_Enter, XKB_KEY_Select, XKB_KEY_XF86Select},
     {KEY_ENTER, KEY_OK, KEY_SELECT}},
    {"BACK", {XKB_KEY_BackSpace, XKB_KEY_XF86Back}, {KEY_BACK}},
    {"EXIT", {XKB_KEY_Escape, XKB_KEY_XF86Close}, {KEY_EXIT}},
    {"CHANNEL_UP", {XKB_KEY_Page_Up}, {KEY_CHANNELUP}},
    {"CHANNEL_DOWN", {XKB_KEY_Page_Down}, {KEY_CHANNELDOWN}},
    {"VOLUME_UP", {XKB_KEY_XF86AudioRaiseVolume}, {KEY_VOLUMEUP}},
    {"VOLUME_DOWN", {XKB_KEY_XF86AudioLowerVolume}, {KEY_VOLUMEDOWN}},
    {"PLAY", {XKB_KEY_XF86AudioPlay}, {KEY_PLAY}},
    {"PAUSE", {XKB_KEY_XF86AudioPause, XKB_KEY_Pause}, {KEY_PAUSE}},
    {"STOP", {XKB_KEY_XF86AudioStop, XKB_KEY_Cancel}, {KEY_STOP}},
    {"REWIND", {XKB_KEY_XF86AudioRewind}, {KEY_REWIND}},
    {"RECORD", {XKB_KEY_XF86AudioRecord}, {KEY_RECORD}},
    {"EJECT", {XKB_KEY_XF86Eject}, {KEY_EJECTCD}},
    {"POWER", {XKB_KEY_XF86PowerOff}, {KEY_POWER, KEY_POWER2}},
    {"*", .codes = {KEY_NUMERIC_STAR}},
    {"#", .codes = {KEY_NUMERIC_POUND}},
    /* The keypad is digits with or without Num Lock. */
    {"0", .codes = {KEY_NUMERIC_0, KEY_KP0}},
    {"1", .codes = {KEY_NUMERIC_1, KEY_KP1}},
    {"2", .codes = {KEY_NUMERIC_2, KEY_KP2}},
    {"3", .codes = {KEY_NUMERIC_3, KEY_KP3}},
    {"4", .codes = {KEY_NUMERIC_4, KEY_KP4}},
    {"5", .codes = {KEY_NUMERIC_5, KEY_KP5}},
    {"6", .codes = {KEY_NUMERIC_6, KEY_KP6}},
    {"7", .codes = {KEY_NUMERIC_7, KEY_KP7}},
    {"8", .codes = {KEY_NUMERIC_8, KEY_KP8}},
    {"9", .codes = {KEY_NUMERIC_9, KEY_KP9}},
};

static bool is_among(guint32 value, const guint32 values[MAX_ALIASES])
{
    for (int i = 0; i < MAX_ALIASES && values[i]; i++)
        if (values[i] == value)
            return true;
    return false;
}

static const char *name_key(xkb_keysym_t keysym, guint32 code)
{
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (is_among(keysym, keys[i].keysyms))
            return keys[i].name;
    /* Digits, letters, * and # are named by their character. */
    guint32 character = xkb_keysym_to_utf32(keysym);
    if (character != 0)
        return character < 0x80 ? roda_key_lookup((const char[]){(char)character, '\0'}) : NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (is_among(code, keys[i].codes))
            return keys[i].name;
    return NULL;
}

Keyboard *keyboard_new(struct xkb_keymap *keymap)
{
    Keyboard *keyboard = g_new(Keyboard, 1);
    *keyboard = (Keyboard){keymap ? xkb_state_new(keymap) : NULL, g_hash_table_new(NULL, NULL)};
    xkb_keymap_unref(keymap);
    return keyboard;
}

void keyboard_free(Keyboard *keyboard)
{
    if (!keyboard)
        return;
    xkb_state_unref(keyboard->state);
    g_hash_table_unref(keyboard->held);
    g_free(keyboard);
}

static bool is_active(Keyboard *keyboard, const char *modifier)
{
    return xkb_state_mod_name_is_active(keyboard->state, modifier, XKB_STATE_MODS_EFFECTIVE) > 0;
}

static Keystroke press(Keyboard *keyboard, guint32 code)
{
    xkb_keysym_t keysym = keyboard->state
                              ? xkb_state_key_get_one_sym(keyboard->state, code + EVDEV_TO_XKB)
                              : XKB_KEY_NoSymbol;
    if (keysym >= XKB_KEY_XF86Switch_VT_1 && keysym <= XKB_KEY_XF86Switch_VT_12)
        return (Keystroke){.terminal = keysym - XKB_KEY_XF86Switch_VT_1 + 1};
    if (keysym == XKB_KEY_BackSpace && is_active(keyboard, XKB_MOD_NAME_CTRL) &&
        is_active(keyboard, XKB_MOD_NAME_ALT))
        return (Keystroke){.quits = true};
    return (Keystroke){.name = name_key(keysym, code)};
}

Keystroke keyboard_feed(Keyboard *keyboard, guint32 code, bool pressed)
{
    void *key = GUINT_TO_POINTER(code);
    if (pressed == (bool)g_hash_table_contains(keyboard->held, key))
        return (Keystroke){0};

    Keystroke stroke = {.name = g_hash_table_lookup(keyboard->held, key)};
    if (pressed) {
        stroke = press(keyboard, code);
        g_hash_table_insert(keyboard->held, key, (char *)stroke.name);
    } else {
        g_hash_table_remove(keyboard->held, key);
    }
    if (keyboard->state)
        xkb_state_update_key(keyboard->state, code + EVDEV_TO_XKB,
                             pressed ? XKB_KEY_DOWN : XKB_KEY_UP);
    return stroke;
}
