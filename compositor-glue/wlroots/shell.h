/* The Wayland clients and their toplevels, which are known by client number and title. */
#pragma once

#include "compositor-glue/wlroots/picture.h"

struct wl_display;
struct wlr_renderer;

typedef struct Shell Shell;
typedef struct Toplevel Toplevel;

typedef struct {
    /* The toplevel is new, or has a new title. */
    void (*named)(void *data, Toplevel *toplevel);
    /* The toplevel is about to go, or to lose its title. */
    void (*unnamed)(void *data, Toplevel *toplevel);
    /* It has committed, or a part of it has gone. */
    void (*changed)(void *data, Toplevel *toplevel);
    /* A client has gone. That can happen between dispatches, when a write to it fails. */
    void (*disconnected)(void *data);
} ShellEvents;

Shell *shell_new(struct wl_display *display, struct wlr_renderer *renderer, Size screen);
void shell_listen(Shell *shell, const ShellEvents *events, void *data);

/* Disconnects every client. */
void shell_free(Shell *shell);

/* Does not take over `fd`. */
bool shell_add_client(Shell *shell, guint32 number, int fd, GError **error);
bool shell_has_client(Shell *shell, guint32 number);

/* The newest such toplevel, or NULL. */
Toplevel *shell_find_toplevel(Shell *shell, guint32 client, const char *title);

/*
 * Call after clients have been dispatched, to notice the subsurfaces that they took away and to
 * send the sizes that waited for them.
 */
void shell_refresh(Shell *shell);

bool toplevel_is_named(const Toplevel *toplevel, guint32 client, const char *title);

/* NULL until it has had a buffer. */
Picture *toplevel_picture(const Toplevel *toplevel);

/* Returns whether that is a new size. Until it is sent, it counts as unanswered. */
bool toplevel_configure(Toplevel *toplevel, Size size);
bool toplevel_has_answered(const Toplevel *toplevel);

/* Returns whether any frame callback was waiting. */
bool toplevel_send_frame_done(Toplevel *toplevel, gint64 now);
