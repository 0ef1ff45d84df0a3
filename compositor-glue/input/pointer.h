/* The one pointer, in pixels of the logical screen. Its moves are reported at most once a frame. */
#pragma once

#include "compositor-glue/base/geometry.h"

typedef struct Pointer Pointer;

typedef void (*PointerReportFunc)(void *data, const char *action, int x, int y);

Pointer *pointer_new(Size screen, PointerReportFunc report, void *data);
void pointer_free(Pointer *pointer);

/* To a pixel of a frame in which the screen is letterboxed. */
void pointer_move_to(Pointer *pointer, Size frame, double x, double y);
/* It stays on the screen. */
void pointer_move_by(Pointer *pointer, double dx, double dy);
/* Past the screen's edge, if it is in a letterbox bar. */
void pointer_place(const Pointer *pointer, double *x, double *y);

/* A press in a letterbox bar is on nothing, so neither it nor its release is reported. */
void pointer_set_pressed(Pointer *pointer, bool pressed);
