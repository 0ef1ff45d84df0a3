/*
 * An object's content in the hands of the host: its own, and the alternatives of focusSrc and
 * focusSelSrc. Content is opened ahead or at the start, and closed once it is idle and no longer
 * wanted. Closing waits for the end of the cascade, so a restart finds it still open.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Resolves descriptor switches for the next presentation of an object that is not presented. */
void content_choose_descriptors(Media *media, const NclElement *bind_descriptor);

/* The object's Content in that role, made if need be, perhaps with nothing open. */
Content *content_of_role(Media *media, ContentRole role);

/* Whether the object could be started, as far as is known without opening anything. */
bool content_is_available(Media *media);

/* Finds the traits of closed content. False, with a warning, if it is unavailable. */
bool content_inspect(Content *content);

/* Opens all that the object may show. False if its own content is unavailable. */
bool content_open_all(Media *media);

/* Whether it is open in a player that can be told things. `content` may be NULL. */
bool content_is_live(const Content *content);

/* Passes an instruction to the player of the object's own content, if it has one. */
void content_instruct(Media *media, NclAction action, const Anchor *anchor, gint64 offset);

/* Starts or stops an alternative. */
void content_set_playing(Content *content, bool playing);

/* A property has a new value, which players or closed content may need to know. */
void content_property_changed(Media *media, const Property *property, bool tell_player);

/* Any number of its properties may have changed. */
void content_restyle(Media *media);

/* Tell its player, if that has any use for the anchor (H.761 8.1.8, 8.1.9). */
void content_add_anchor(Media *media, const Anchor *anchor);
void content_remove_anchor(Media *media, const Anchor *anchor);

/* The object is no longer presented. */
void content_note_idle(Media *media);

void content_close_unwanted(Presentation *presentation);
void content_free(Content *content);

/* The node's own descriptor, with a descriptor switch resolved as of now. */
const NclElement *content_own_descriptor(const Node *node);

/* For reports.c */
void content_set_state(Content *content, ContentState state);
void content_release_playback(Content *content);
void content_warn(const Content *content, const char *outcome, const char *cause);
