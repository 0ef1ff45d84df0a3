/*
 * Objects as layers of the display. Changes only mark an object; its layers are worked out once,
 * when the cascade is over. Open content has a hidden layer, which gives its player its size.
 */
#pragma once

#include "daemon/presentation/model/model.h"

void scene_touch(Media *media);
void scene_touch_app(App *app);
void scene_update(Presentation *presentation);
void scene_remove_layer(Content *content);

/* Opaque, with no background or border. */
Look scene_look_of_box(NclBox box);
