/*
 * WebKit stops a page that is off screen, so the view lives in a real, focused toplevel. That is on
 * the dummy display, which never configures it, so GTK paints nothing and no menu or tooltip can
 * appear. Its size, focus and pointer all come from here.
 */
#include "players/xhtml/window.h"

struct Window {
    GtkWidget *toplevel, *holder, *widget;
    RodaSize size;
    bool is_pressed;
};

bool window_resize(Window *window, RodaSize size)
{
    if (size.width == window->size.width && size.height == window->size.height)
        return false;
    window->size = size;
    gtk_widget_set_size_request(window->widget, size.width, size.height);
    gtk_widget_get_preferred_size(window->holder, NULL, NULL);
    gtk_widget_size_allocate(window->holder, &(GtkAllocation){0, 0, size.width, size.height});
    return true;
}

static GdkEvent *event_new(GdkEventType type, GtkWidget *target)
{
    GdkEvent *event = gdk_event_new(type);
    event->any.window = g_object_ref(gtk_widget_get_window(target));
    gdk_event_set_device(
        event, gdk_seat_get_pointer(gdk_display_get_default_seat(gdk_display_get_default())));
    return event;
}

static void give_focus(Window *window)
{
    gtk_widget_grab_focus(window->widget);
    g_autoptr(GdkEvent) event = event_new(GDK_FOCUS_CHANGE, window->toplevel);
    event->focus_change.in = TRUE;
    gtk_widget_send_focus_change(window->toplevel, event);
}

Window *window_new(GtkWidget *widget, RodaSize size)
{
    Window *window = g_new(Window, 1);
    *window = (Window){gtk_window_new(GTK_WINDOW_TOPLEVEL), gtk_fixed_new(), widget};
    gtk_window_set_decorated(GTK_WINDOW(window->toplevel), FALSE);
    gtk_container_add(GTK_CONTAINER(window->holder), widget);
    gtk_container_add(GTK_CONTAINER(window->toplevel), window->holder);
    window_resize(window, size);
    gtk_widget_show_all(window->toplevel);
    give_focus(window);
    return window;
}

void window_free(Window *window)
{
    if (!window)
        return;
    gtk_widget_destroy(window->toplevel);
    g_free(window);
}

void window_point(Window *window, RodaPointerAction action, int x, int y)
{
    static const GdkEventType types[] = {
        [RODA_POINTER_PRESS] = GDK_BUTTON_PRESS,
        [RODA_POINTER_RELEASE] = GDK_BUTTON_RELEASE,
        [RODA_POINTER_MOVE] = GDK_MOTION_NOTIFY,
    };
    g_autoptr(GdkEvent) event = event_new(types[action], window->widget);
    guint32 time = (guint32)(g_get_monotonic_time() / G_TIME_SPAN_MILLISECOND);
    guint state = window->is_pressed ? GDK_BUTTON1_MASK : 0;
    if (action == RODA_POINTER_MOVE) {
        event->motion = (GdkEventMotion){event->type,
                                         event->any.window,
                                         FALSE,
                                         time,
                                         x,
                                         y,
                                         .state = state,
                                         .device = event->motion.device};
    } else {
        event->button = (GdkEventButton){event->type,
                                         event->any.window,
                                         FALSE,
                                         time,
                                         x,
                                         y,
                                         .state = state,
                                         .button = GDK_BUTTON_PRIMARY,
                                         .device = event->button.device};
        window->is_pressed = action == RODA_POINTER_PRESS;
    }
    gtk_widget_event(window->widget, event);
}
