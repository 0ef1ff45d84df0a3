/*
 * Objects are shown as layers of the display. Open content has a hidden layer, which gives its
 * player its size.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Works out the layers of every dirty object, and gives them to the host. */
void scene_update(Presentation *presentation);

/* Opaque, with no background or border. */
Look scene_look_of_box(NclBox box);
