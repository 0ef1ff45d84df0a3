/* Instructions on attribution events (H.761 8.1.6, 8.1.7). */
#pragma once

#include "daemon/presentation/model/model.h"

typedef struct {
    const char *value;
    NclPace pace;
    NclRepeat repeat;
    const NclElement *origin; /* where a warning points */
    bool from_player;         /* the player knows the value already */
} Assignment;

/* `assignment` matters only to a start. */
void attribution_instruct(Property *property, NclAction action, const Assignment *assignment);

/* A node ends, pauses or resumes, and its attributions with it (H.761 8.1.2 to 8.1.5). */
void attribution_instruct_all(Node *node, NclAction action);

/* For animation.c: gives one property, not a group, a value, and passes the change on. */
void attribution_apply(Property *property, NclValue value, const char *text, bool tell_player);
void attribution_note_change(Property *property, bool tell_player);

/* For animation.c: ends an attribution that has its final value. */
void attribution_finish(Property *property, NclAction action, const char *value);

/* Gives an initial value from outside the document, with no transition. */
void attribution_preset(Property *property, const char *value);
