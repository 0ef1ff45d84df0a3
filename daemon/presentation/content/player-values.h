/* An object's properties in the typed form that players get (Player1.SetProperties). */
#pragma once

#include "daemon/presentation/model/model.h"

/* Both return an a{sv} that the caller owns. `with_defaults` undoes values that are gone. */
GVariant *player_values_all(Node *node, bool with_defaults);
GVariant *player_values_one(Node *node, const Property *property);
