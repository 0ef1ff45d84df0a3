/* A GIF, read one frame at a time, so that its length costs no memory. */
#pragma once

#include "players/kit/roda-player.h"

typedef struct Gif Gif;

/* Opens it at its first frame. `fd` must stay open. */
Gif *gif_new(int fd, GError **error);
void gif_free(Gif *gif);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Gif, gif_free)

/*
 * Goes to the frame that is due at `time` since the animation began. Returns when the next one is
 * due, or -1 if this one stays. A damaged frame ends a pass through the file.
 */
gint64 gif_go_to(Gif *gif, gint64 time);

const RodaFrame *gif_picture(const Gif *gif);
