/* The focus and the key master of one document (H.761 7.2.12). */
#pragma once

#include "daemon/presentation/model/model.h"

/* An object started or ended, or its focus index may have changed. */
void focus_note_change(Media *media);

/* Gives the focus to where it now belongs. False if nothing had changed. */
bool focus_settle(App *app);

bool focus_is_possible(const Media *media);

/* `property` is one of the four move properties. */
void focus_move(App *app, NclPropertyId property);

/* Focuses the object, marks it as selected, and hands it the keys if it takes any. */
void focus_select(Media *media);

/* BACK: undoes focus_select(). */
void focus_leave(App *app);

/* The presented object that gets the keys, or NULL if the formatter has them. */
Media *focus_key_master(const App *app);

/*
 * A lone script or page in a document that has nothing to focus and never names a key master. By
 * the standard no key could reach it, which is not what its author meant. NULL if strict.
 */
Media *focus_implied_key_master(const App *app);

/*
 * Who gets the keys of a class's own devices where the document has not arranged it by the focus or
 * the key master: the last object to start on their screen that takes any. May be NULL.
 */
Media *focus_device_key_master(const Presentation *presentation, int device_class);
