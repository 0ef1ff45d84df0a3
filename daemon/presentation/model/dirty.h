/*
 * A change only marks an object as dirty. Its layers are worked out once, when the cascade is over.
 */
#pragma once

#include "daemon/presentation/model/model.h"

void dirty_mark(Media *media);

/* Marks every presented object of the document. */
void dirty_mark_app(App *app);
