/*
 * The problems that a check found, for people and for programs. docs/authoring.md has both forms.
 */
#pragma once

#include "tools/check/check.h"

/* Empty if there are none. */
GString *listing_as_text(const Check *check);
GString *listing_as_json(const Check *check);
