/* Keys as a console delivers them: evdev codes, through real keymaps. */
#include <linux/input-event-codes.h>

#include "compositor-glue/input/keyboard.h"
#include "protocol/keys.h"

static Keyboard *keyboard_with(const char *layout)
{
    struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES);
    struct xkb_keymap *keymap =
        xkb_keymap_new_from_names(context, &(struct xkb_rule_names){.layout = layout}, 0);
    g_assert_nonnull(keymap);
    xkb_context_unref(context);
    return keyboard_new(keymap);
}

static const char *tap(Keyboard *keyboard, guint32 code)
{
    const char *name = keyboard_feed(keyboard, code, true).name;
    g_assert_cmpstr(keyboard_feed(keyboard, code, false).name, ==, name);
    return name;
}

static void test_remote_control(void)
{
    static const struct {
        guint32 code;
        const char *name;
    } buttons[] = {
        {KEY_RED, "RED"},
        {KEY_BLUE, "BLUE"},
        {KEY_OK, "ENTER"},
        {KEY_BACK, "BACK"},
        {KEY_EXIT, "EXIT"},
        {KEY_INFO, "INFO"},
        {KEY_EPG, "GUIDE"},
        {KEY_MENU, "MENU"},
        {KEY_CHANNELUP, "CHANNEL_UP"},
        {KEY_VOLUMEDOWN, "VOLUME_DOWN"},
        {KEY_NUMERIC_7, "7"},
        {KEY_NUMERIC_STAR, "*"},
        {KEY_NUMERIC_POUND, "#"},
        {KEY_PLAY, "PLAY"},
        {KEY_STOP, "STOP"},
        {KEY_KP8, "8"},
        {KEY_SPACE, NULL},
        {KEY_LEFTSHIFT, NULL},
    };
    g_autoptr(Keyboard) mapped = keyboard_with("us");
    g_autoptr(Keyboard) unmapped = keyboard_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(buttons); i++) {
        g_assert_cmpstr(tap(mapped, buttons[i].code), ==, buttons[i].name);
        g_assert_cmpstr(tap(unmapped, buttons[i].code), ==, buttons[i].name);
    }
}

static void test_names_are_exactly_the_standard_ones(void)
{
    g_autoptr(Keyboard) keyboard = keyboard_with("us");
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint32 code = 0; code <= KEY_MAX; code++) {
        const char *name = tap(keyboard, code);
        if (name)
            g_hash_table_add(names, (char *)name);
    }
    for (const char *const *name = roda_key_names; *name; name++)
        g_assert_true(g_hash_table_remove(names, *name));
    g_assert_cmpuint(g_hash_table_size(names), ==, 0);
}

static void test_layout(void)
{
    g_autoptr(Keyboard) keyboard = keyboard_with("fr");
    g_assert_cmpstr(tap(keyboard, KEY_Q), ==, "A");
    g_assert_null(tap(keyboard, KEY_2));
    keyboard_feed(keyboard, KEY_LEFTSHIFT, true);
    g_assert_cmpstr(tap(keyboard, KEY_2), ==, "2");
}

static void test_release_matches_press(void)
{
    g_autoptr(Keyboard) keyboard = keyboard_with("us");
    g_assert_null(keyboard_feed(keyboard, KEY_3, false).name);
    keyboard_feed(keyboard, KEY_LEFTSHIFT, true);
    g_assert_cmpstr(keyboard_feed(keyboard, KEY_3, true).name, ==, "#");
    keyboard_feed(keyboard, KEY_LEFTSHIFT, false);
    g_assert_null(keyboard_feed(keyboard, KEY_3, true).name);
    g_assert_cmpstr(keyboard_feed(keyboard, KEY_3, false).name, ==, "#");
    g_assert_cmpstr(tap(keyboard, KEY_3), ==, "3");
}

static void test_console_chords(void)
{
    g_autoptr(Keyboard) keyboard = keyboard_with("us");
    keyboard_feed(keyboard, KEY_LEFTCTRL, true);
    keyboard_feed(keyboard, KEY_LEFTALT, true);
    Keystroke stroke = keyboard_feed(keyboard, KEY_F2, true);
    g_assert_cmpuint(stroke.terminal, ==, 2);
    g_assert_null(stroke.name);
    g_assert_true(keyboard_feed(keyboard, KEY_BACKSPACE, true).quits);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/keyboard/remote-control", test_remote_control);
    g_test_add_func("/keyboard/names", test_names_are_exactly_the_standard_ones);
    g_test_add_func("/keyboard/layout", test_layout);
    g_test_add_func("/keyboard/release-matches-press", test_release_matches_press);
    g_test_add_func("/keyboard/console-chords", test_console_chords);
    return g_test_run();
}
