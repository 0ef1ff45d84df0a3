/* From NCL's font properties to an installed font. */
#pragma once

#include <pango/pango.h>

#include "players/kit/roda-player.h"

PangoFontDescription *font_describe(PangoFontMap *fonts, const RodaProperties *properties);
