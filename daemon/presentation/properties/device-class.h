/*
 * Finds the class of devices that an object is for (H.761 7.2.3), and that class's screen.
 * An object keeps its class from its start to its end, whatever happens to the devices meanwhile.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* That of its region or its deviceClass, else that of the document that it is nested in. */
int device_class_of(const Media *media);

/* Whether it lies directly on the screen of a class, and not inside the object that holds it. */
bool device_is_top(const Media *media);

/* Whether the devices play it, so that here it has no player, no layer and no nested document. */
bool device_is_remote(const Content *content);

bool device_is_present(const Presentation *presentation, int device_class);

NclBox device_screen(Presentation *presentation, int device_class);

/* Whether any object so far has waited for another device, or been laid out for one. */
bool device_any_wanted(const Presentation *presentation);
